"""The market coupling engine. It needs no Django, database or broker."""
