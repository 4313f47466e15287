"""A bound that uses the rule that an active order must not lose money.

See docs/internals/bound.md, and start at `areas`.
"""
