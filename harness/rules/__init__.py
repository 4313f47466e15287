"""The rules of assessment, as plain functions on plain data. They know no database and no clock."""
