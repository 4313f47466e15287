"""Reading and writing sessions, changes and results."""
