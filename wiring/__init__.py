"""The rig file: which posts there are, which boards, and what is wired to each channel."""

__all__: list[str] = []
