"""Parties, people, roles, sign-in and tokens; and the tables of the audit trail, notices and dated settings."""
