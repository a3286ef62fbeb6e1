"""What the supervisor remembers of each post, bell and instrument, and what it finds there."""
