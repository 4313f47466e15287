"""Measurements of the engine. They are run by hand, and are no part of the installed product."""
