"""From the volumes of a selection to valid prices, or to a proof that it has none."""
