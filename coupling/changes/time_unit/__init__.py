"""Operations on the market time unit."""
