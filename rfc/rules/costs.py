"""Sharing costs (Art. 15(7) and 17(10)) by the key of CACM Art. 80(3)."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction


def share_costs(
    amount: Decimal, consumption: Mapping[str, Decimal], nemos: Sequence[str]
) -> tuple[dict[str, Decimal], dict[str, Decimal]]:
    """The States' shares and the NEMOs'.

    One eighth falls equally on the States, five eighths on them by consumption, and two eighths equally on the NEMOs.
    """
    consumed = Fraction(sum(consumption.values()))
    parts = [
        Fraction(1, 8 * len(consumption)) + Fraction(5, 8) * Fraction(twh) / consumed for twh in consumption.values()
    ]
    parts += [Fraction(2, 8 * len(nemos))] * len(nemos)
    shares = _to_the_cent(amount, parts)
    of_states, of_nemos = shares[: len(consumption)], shares[len(consumption) :]
    return dict(zip(consumption, of_states, strict=True)), dict(zip(nemos, of_nemos, strict=True))


def _to_the_cent(amount: Decimal, parts: Sequence[Fraction]) -> list[Decimal]:
    """Round down, and give the cents left over to the largest remainders."""
    exact = [int(amount * 100) * part for part in parts]
    cents = [math.floor(each) for each in exact]
    by_remainder = sorted(range(len(parts)), key=lambda number: cents[number] - exact[number])
    for number in by_remainder[: int(amount * 100) - sum(cents)]:
        cents[number] += 1
    return [Decimal(each).scaleb(-2) for each in cents]
