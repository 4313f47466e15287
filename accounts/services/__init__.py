"""Keeping parties, States, people, invitations and tokens."""
