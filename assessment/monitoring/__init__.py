"""Usage and performance in production, Art. 7 and 8."""
