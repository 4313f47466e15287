"""The thresholds, and the production algorithm's own times against them (Art. 8 and 18)."""
