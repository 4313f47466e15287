"""Art. 12 as plain functions."""
