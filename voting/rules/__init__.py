"""The rules of voting and escalation, as plain functions on plain data. They know no database and no clock."""
