"""Checking the tables that requests bring, and keeping them for the runs."""
