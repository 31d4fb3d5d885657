"""The format in which sessions are stored."""
