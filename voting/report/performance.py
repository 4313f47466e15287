"""What the trials found of the algorithm's performance: in a few sentences, and in full."""

from collections.abc import Iterator, Sequence
from typing import Any

from assessment.impact.summary import ENGINE_NOTE, PROJECTION_NOTE, by_market
from core.wording import counted, listed
from harness.rules.verdict import duration, rise, verdict_in_words
from voting.report import charts, criteria
from voting.report.document import Block, Cell, sentences, table
from voting.report.trials import Named

Data = dict[str, Any]

MISSES_NAMED = 2
MARGINAL = "The result is marginal: it is so near a threshold that another assessment could give the other verdict."
MEASURE_NEEDED = "A legal requirement cannot wait, so a corrective measure is called for (Art. 19(2))."


def finding(report: Data, trials: Sequence[Named]) -> Block:
    """The finding of the first of these trials, and a chart of the rise in each."""
    lead, summary = trials[0], report["assessment"]
    markets = by_market(lead.trial)
    market_name, market = max(markets, key=lambda each: each[1].get("market_verdict") == "negative")
    grounds = _grounds(report, market)
    lines = [
        sentences(_in_words(lead.phrase, name, each, _grounds(report, each)), _tolerated(each, _grounds(report, each)))
        for name, each in markets
    ]
    if lead.trial["verdict"] == "negative":
        lines.append(sentences(_misses(markets), MEASURE_NEEDED * summary["corrective_measure_needed"]))
    lines += [MARGINAL] * bool(lead.trial.get("marginal"))
    drawn = [charts.times(market_name, market, grounds), charts.rises(market_name, trials, grounds)]
    return Block(
        heading=f"Performance: {_verdict(lead.trial)}",
        text="\n".join(lines),
        beside=[Block(figure=each) for each in drawn],
        note=sentences(criteria.remarks(market["scenarios"]), caveats(report, *(each for _, each in markets))),
    )


def caveats(report: Data, *markets: Data) -> str:
    """What must be said wherever a time is shown."""
    notes = [note for each in markets or [{}] for note in _grounds(report, each)["notes"]]
    # The grounds say in fewer words what a projection is.
    return sentences(*notes, engine_note(report).replace(PROJECTION_NOTE, "").strip())


def engine_note(report: Data) -> str:
    return str(report["assessment"].get("engine_note", ENGINE_NOTE))


def _grounds(report: Data, market: Data) -> Data:
    """Reports of 0.1.0 have one market, and do not name it."""
    return next((each for each in report["grounds"] if each["market"] == market.get("market")), report["grounds"][0])


def _verdict(trial: Data) -> str:
    verdict = "within the thresholds" if trial["verdict"] == "positive" else "the thresholds are breached"
    return (
        verdict + ", but marginal" * bool(trial.get("marginal")) + ", on partial figures" * bool(trial.get("partial"))
    )


def _hardest(scenarios: list[Data]) -> Data:
    return max(scenarios, key=lambda each: (each["verdict"] == "negative", each["mean_after_seconds"] or 0))


def _time_name(scenario: Data) -> str:
    if scenario.get("indicator"):
        return "time to process an order, at the 95th percentile,"
    return "projected time to a first solution" if scenario.get("projected") else "time to a first solution"


def _in_words(phrase: str, market_name: str, market: Data, grounds: Data) -> str:
    scenario = _hardest(market["scenarios"])
    opening = f"{market_name}: {phrase[0].lower()}{phrase[1:]}" if market_name else phrase
    if scenario["mean_after_seconds"] is None:
        return f"{opening}, no session had a valid solution both before and after."
    before, after = duration(scenario["mean_before_seconds"]), duration(scenario["mean_after_seconds"])
    left = scenario.get("sessions_left")
    days = f"the first {scenario['sessions']} of {counted(scenario['sessions'] + left, 'session')}" if left else ""
    allowed = f", where {grounds['increase_percent']:+g}% is allowed" if grounds["increase_percent"] is not None else ""
    return (
        f"{opening}, the mean {_time_name(scenario)} goes from {before} to {after}, against a limit of "
        f"{duration(grounds['limit_seconds'])}. The {charts.rise_name(scenario)} changes by "
        f"{rise(scenario['increase_percent'])}{allowed} ({scenario['name'].lower()} scenario, "
        f"{days or counted(scenario['sessions'], 'session')})."
    )


def _tolerated(market: Data, grounds: Data) -> str:
    """Why a session may cross the limit on the chart, and the scenario still pass."""
    for scenario in market["scenarios"]:
        if scenario["verdict"] == "positive" and (charts.slowest(scenario) or 0) > grounds["limit_seconds"]:
            return " ".join(
                f"{each['name']}: {each['found']} ({each['allowed']})." for each in scenario["criteria"][:2]
            )
    return ""


def _missed(markets: Sequence[tuple[str, Data]]) -> Iterator[tuple[str, str, Data]]:
    """Each criterion that is not met, with its market and the first scenario that misses it."""
    for name, market in markets:
        for alike in zip(*(scenario["criteria"] for scenario in market["scenarios"]), strict=True):
            pairs = zip(market["scenarios"], alike, strict=True)
            yield from [(name, scenario["name"], each) for scenario, each in pairs if each["met"] is False][:1]


def _misses(markets: Sequence[tuple[str, Data]]) -> str:
    found = [
        f"{each['name'].lower()}, {each['found']} ({f'{market}, {scenario}'.strip(', ').lower()}; {each['allowed']})"
        for market, scenario, each in _missed(markets)
    ]
    more = [f"and {len(found) - MISSES_NAMED} more"] * (len(found) > MISSES_NAMED)
    return f"Not met: {'; '.join([*found[:MISSES_NAMED], *more])}."


def evidence(report: Data, trials: Sequence[Named]) -> list[Block]:
    """Every criterion of these trials, and each session of the first."""
    blocks = []
    for each in trials:
        for name, market in by_market(each.trial):
            scenarios, grounds = market["scenarios"], _grounds(report, market)
            heading = criteria.heading(each.trial, report["assessment"], name, market)
            note = sentences(criteria.remarks(scenarios), caveats(report, market))
            rows, columns = criteria.rows(scenarios), criteria.columns(scenarios)
            by_session = each is trials[0] and scenarios[0]["sessions"] > 1
            drawn = [Block(figure=charts.sessions(scenario, grounds)) for scenario in scenarios if by_session]
            widths = [1.7, 1, *[1.15] * len(scenarios)]
            blocks.append(table(columns, rows, heading=heading, widths=widths, beside=drawn, note=note))
    return blocks


def _doubts(trial: Data) -> list[str]:
    return ["marginal"] * bool(trial.get("marginal")) + ["partial figures"] * bool(trial.get("partial"))


def _verdict_cell(trial: Data) -> Cell:
    text = "\n".join([verdict_in_words(trial["verdict"]).capitalize(), *_doubts(trial)])
    return Cell(text, "good" if trial["verdict"] == "positive" else "bad")


def rise_alone(trial: Data) -> Cell:
    """The trial's largest rise in any market and scenario, with its verdict."""
    percents = [each["increase_percent"] for _, market in by_market(trial) for each in market["scenarios"]]
    largest = max((each for each in percents if each is not None), default=None)
    fails = trial["verdict"] != "positive"
    return Cell("\n".join([rise(largest), "fails" if fails else "passes", *_doubts(trial)]), "bad" * fails)


def overview(report: Data, trials: Sequence[Data], heading: str = "") -> Block:
    """A line for each trial and market. Requests go by their rank."""
    rank_of = {each["reference"]: each["rank"] for each in report["assessment"]["requests"]}
    rows: list[list[str | Cell]] = []
    for trial in trials:
        ranks = listed(rank_of[reference] for reference in trial["requests"])
        name = {"combined": "All combined", "individual": f"{ranks} alone"}.get(trial["kind"], f"{ranks} together")
        for market_name, market in by_market(trial):
            scenario = _hardest(market["scenarios"])
            rows.append(
                [
                    f"{name}\n{market_name}".strip(),
                    _verdict_cell(trial | {"verdict": market.get("market_verdict", trial["verdict"])}),
                    f"{duration(scenario['mean_before_seconds'])} to {duration(scenario['mean_after_seconds'])}\n"
                    f"{scenario['name'].lower()}",
                    " and ".join(rise(each["increase_percent"]) for each in market["scenarios"])
                    + f"\nin the {charts.rise_name(scenario)}",
                    "; ".join(each["name"] for *_, each in _missed([("", market)])),
                ]
            )
    columns = ["Requests, by rank", "Verdict", "Mean time", "Rise: historical and near future", "Not met"]
    markets = [market for trial in trials for _, market in by_market(trial)]
    return table(columns, rows, heading=heading, widths=[1.2, 0.9, 1.25, 1.3, 1.6], note=caveats(report, *markets))
