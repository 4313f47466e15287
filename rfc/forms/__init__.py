"""The request form, the controls for its change to the market, and the forms of each action."""
