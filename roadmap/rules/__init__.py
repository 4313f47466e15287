"""Plain functions on plain data. They know no database and no clock."""
