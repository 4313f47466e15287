"""Corrective measures: their evidence, notices, limits and reports (Art. 12)."""
