"""Operations on the products and on how much they are used: Art. 12(6) and 14(1)(e)."""
