"""A bound that knows that an active order must not lose money. See docs/algorithm.md."""
