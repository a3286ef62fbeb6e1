"""Boards: channels in, channels out."""

from firmware_bridge.hookup import BoardError

__all__ = ["BoardError"]
