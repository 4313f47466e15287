"""Operations that lay a table, which the request brings, over the stored days."""
