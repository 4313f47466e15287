"""The effects in sentences: the answer first, and the caveats that go wherever its figures go."""

from collections.abc import Iterator, Sequence

from coupling.changes.base import BaseOperation
from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.network.hybrid import AddCable, CoupleHybrid
from coupling.changes.supplied.orders import SupplyOrders
from coupling.changes.wording import listed
from coupling.effects.summary import Amount, Effects, Gain, Status
from coupling.wording import counted, in_words

NONE_FOUND = "none found"
MOST_NAMED = 3  # zones in a sentence
MOST_DATES = 12
UNITS = ((1e9, " billion"), (1e6, " million"))


def amount(found: Amount | None, decimals: int = 0) -> str:
    return "" if found is None else f"{found.value:+z,.{decimals}f}" if found.found else NONE_FOUND


def rounded(value: float) -> str:
    """Its size, to three figures."""
    size = float(f"{abs(value):.3g}")
    return next((f"{size / unit:g}{name}" for unit, name in UNITS if size >= unit), f"{size:,.0f}")


def euros(value: float) -> str:
    return f"EUR {rounded(value)}"


def each(effects: Effects) -> str:
    return "an auction" if effects.per == "auction" else "a day"


def parts(gain: Gain) -> dict[str, Amount]:
    names = ("Consumers", "Producers", "Congestion income", "Total")
    return dict(zip(names, (gain.consumers, gain.producers, gain.congestion_income, gain.total), strict=True))


def basis(effects: Effects) -> str:
    """What the figures rest on, in a few words."""
    if len(effects.days) == 1:
        return f"{in_words(effects.days[0])}."
    return f"Means over {len(effects.days)} {effects.per}s."


def whole_surplus(zone: str, status: Status) -> str:
    return f"The whole surplus of {zone}, which {'leaves' if status == 'removed' else 'joins'} the market"


def headline(effects: Effects) -> list[str]:
    first, *rest = list(_money(effects, effects.total)) if effects.total else [_volume(effects)]
    rest += _prices(effects)
    return [f"Illustrative only: {first[0].lower()}{first[1:]}" if effects.illustrative else first, *rest]


def _money(effects: Effects, total: Gain) -> Iterator[str]:
    surplus = "total surplus" + " of the zones that are there on both sides" * (len(total.zones) < len(effects.zones))
    if total.total.found:
        yield f"The {surplus} {_moves(total.total, 'rises', 'falls')} by {euros(total.total.value)} {each(effects)}."
    else:
        yield f"No change was found in the {surplus}."
    clauses = [
        f"{words} {euros(found.value)}"
        for found, words in (
            (total.consumers, _moves(total.consumers, "consumers gain", "consumers lose")),
            (total.producers, _moves(total.producers, "producers gain", "producers lose")),
            (total.congestion_income, f"congestion income {_moves(total.congestion_income, 'rises', 'falls')} by"),
        )
        if found.found
    ]
    if sentence := listed(clauses):
        yield f"{sentence[0].upper()}{sentence[1:]}{'' if total.total.found else ' ' + each(effects)}."
    shares = {"consumers": total.consumers, "producers": total.producers, "congestion income": total.congestion_income}
    unclear = [name for name, one in shares.items() if not one.found and abs(one.value) > 1]
    if unclear and (clauses or total.total.found):
        yield f"The effect on {listed(unclear)} is too uncertain to tell."
    for sign, words in ((1, "The gain is largest in"), (-1, "The loss is largest in")):
        named = _largest({gain.name: gain.total for gain in effects.gains}, sign)
        if named and len(effects.gains) > 1:
            yield f"{words} {listed([f'{name} ({euros(value)})' for name, value in named])}."


def _volume(effects: Effects) -> str:
    if not (traded := effects.traded).found:
        return "No change was found in the volume traded."
    return f"The volume traded {_moves(traded, 'rises', 'falls')} by {rounded(traded.value)} MWh {each(effects)}."


def _prices(effects: Effects) -> Iterator[str]:
    prices = {zone.zone: zone.price for zone in effects.zones if zone.price}
    clauses = [
        f"{verb} most in {listed([f'{name} ({value:+,.2f})' for name, value in named])}"
        for sign, verb in ((-1, "fall"), (1, "rise"))
        if (named := _largest(prices, sign))
    ]
    if clauses:
        yield f"Mean prices, in EUR/MWh, {', and '.join(clauses)}."
    elif prices:
        yield "No change was found in any zone's mean price."


def _moves(found: Amount, up: str, down: str) -> str:
    return up if found.value > 0 else down


def _largest(found: dict[str, Amount], sign: int) -> list[tuple[str, float]]:
    chosen = [(name, one.value) for name, one in found.items() if one.found and sign * one.value > 0]
    return sorted(chosen, key=lambda pair: -round(abs(pair[1]), 3))[:MOST_NAMED]


def caveats(
    effects: Effects, operations: Sequence[BaseOperation], *, made_up_data: bool, notes: Sequence[str]
) -> list[str]:
    sentences = ["These figures are illustrative, and no finding: the market data is made up."] * made_up_data
    if any(isinstance(one, SupplyOrders) for one in operations):
        sentences.append("These figures are illustrative, and no finding: they rest on orders that a party supplied.")
    elif any(one.makes_up_orders for one in operations):
        sentences.append("These figures are illustrative, and no finding: the change is tried with made-up orders.")
    sentences += [_days(effects), *notes, *_doubts(effects)]
    sentences += [
        f"{what}: EUR {value:+z,.0f} {each(effects)}. That is part of the welfare, but counts as no gain or loss."
        for what, value in effects.set_aside.items()
    ]
    if any(isinstance(one, MakeFlowBased | CoupleHybrid | AddCable) for one in operations):
        sentences.append("The real grid is not known, so any new flow-based factors are made up.")
    return [*sentences, "Traders are taken to bid as they did, whatever the change."]


def _days(effects: Effects) -> str:
    days = sorted(set(effects.days))
    if len(effects.days) == 1:
        return f"The figures are of one {effects.per}, {in_words(days[0])}."
    count = counted(len(days), "day")
    over = count if len(days) == len(effects.days) else f"{counted(len(effects.days), 'auction')} on {count}"
    if len(days) > MOST_DATES:
        return f"The figures are means over {over}, from {in_words(days[0])} to {in_words(days[-1])}."
    return f"The figures are means over {over}: {listed([in_words(day) for day in days])}."


def _doubts(effects: Effects) -> Iterator[str]:
    if effects.total and effects.gap >= 1:
        yield (
            f"The solver's gap is {euros(effects.gap)} {each(effects)}. It limits the error in the total; prices and "
            "the zones' parts can differ more between two results that are nearly best."
        )
    elif effects.total:
        yield "The solver left no gap: each result is the best there is."
    if effects.draws > 1:
        size = euros(effects.total.total.spread) if effects.total else f"{rounded(effects.traded.spread)} MWh"
        draws = counted(effects.draws, "draw")
        yield f"The change involves chance. The spread between its {draws} is {size} {each(effects)}."
    if effects.draws > 1 or effects.gap >= 1:
        yield f"An effect within the gap and the spread is called “{NONE_FOUND}”."
