"""Operations on the rules of continuous trading: gates, intraday auctions, stable flows and shipping."""
