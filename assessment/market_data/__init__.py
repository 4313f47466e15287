"""Stored sessions and production's daily figures."""
