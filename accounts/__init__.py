"""Parties, people and their roles; and what every other app stands on: services, the audit trail and notices."""
