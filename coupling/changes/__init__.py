"""Change specifications, and what they do to a session."""
