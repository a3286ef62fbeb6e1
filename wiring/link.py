"""The `[link]` table, for a line whose posts run on several computers."""

from pydantic import Field

from firmware_bridge.broker import Broker


class LinkTable(Broker):
    prefix: str = Field("linieblok", pattern=r"^[^/+#$\s\x00-\x1f]+(/[^/+#\s\x00-\x1f]+)*$", max_length=200)
