"""Effective and anticipated usage of each functionality (Art. 7)."""
