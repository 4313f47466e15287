"""Reliability, surplus and repeatability before and after a change, on a sample (Art. 2(3)(c))."""
