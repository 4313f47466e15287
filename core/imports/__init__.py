"""Moving in from a workbook: it is held, previewed, and then stored whole or not at all.

An `Importer` says how one kind of workbook is read and stored. It then has its pages, API routes and command.
"""
