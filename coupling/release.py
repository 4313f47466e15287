"""The version number of this release. Every run and report records it."""

RELEASE = "0.3.0"


def this_release() -> str:
    """As a stored field's default, so that a new release needs no migration."""
    return RELEASE
