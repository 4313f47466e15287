"""Ballots, decisions and their reports, consultation and escalation (Art. 19)."""
