"""Every change to market data and assessments."""
