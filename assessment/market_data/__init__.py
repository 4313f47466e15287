"""Stored sessions and production's daily figures. Users' files come in through `uploads`."""
