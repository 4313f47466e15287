"""The roadmap (Art. 10) and the research programme (Art. 11)."""
