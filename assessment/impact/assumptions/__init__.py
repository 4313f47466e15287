"""What an assessment assumed, to tell when it has gone stale (Art. 17(14) and 18(4))."""
