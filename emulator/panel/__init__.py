"""The HTTP API and the page. It has a thread of its own, and asks the line's thread for all that it shows."""
