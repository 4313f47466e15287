"""What a change does to the market: who gains, who pays, and what happens to prices and flows.

See docs/reference/effects.md.
"""
