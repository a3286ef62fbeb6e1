"""Boards for tests to talk to. They follow the documents that the drivers follow; none is real hardware."""
