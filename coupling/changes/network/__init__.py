"""Operations on lines and flow-based regions: Art. 14(1)(e) and (g)."""
