"""Assessments that decide no request: each tries variants of the market against the thresholds."""
