"""One workbook of States, parties, vote shares and people. Each sheet's module compares it with what is stored."""
