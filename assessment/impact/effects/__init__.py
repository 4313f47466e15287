"""What a change does to the market, to explain a verdict."""
