"""Every change to ballots, decisions, consultations and escalations."""
