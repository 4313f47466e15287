"""The dashboard of performance and usage in production, and breaches (Art. 8)."""
