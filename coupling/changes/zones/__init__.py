"""Operations on bidding zones, hubs and scheduling areas: Art. 14(1)(g) and (2)(b)."""
