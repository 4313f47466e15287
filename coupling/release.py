"""The version number of this release. Every run and report records it."""

RELEASE = "0.2.0"
