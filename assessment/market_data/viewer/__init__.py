"""Clearing one stored session, and looking inside it. Only here do pages show orders."""
