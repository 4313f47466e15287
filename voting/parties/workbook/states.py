"""The sheet of States."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from accounts.dated import ALWAYS, revised, value_on
from accounts.models import Figures
from accounts.services.directory import NO_FIGURES
from core.imports.cells import Record
from core.wording import counted
from coupling.files.tabular.kinds import plain
from voting.parties.workbook import europe
from voting.parties.workbook.plan import Plan, day_or_empty, first_of, some, start_of

OFF_BY = 0.15  # from the template's population
POPULATIONS = range(30_000, 150_000_000)
MWH_A_HEAD = (1, 60)  # a year, which is wider than any European State's


def examine(plan: Plan, records: Sequence[Record]) -> None:
    count, listing = plan.count("States"), plan.listing("States", "State", "Population", "TWh a year", "From")
    given: dict[str, dict[date, Figures]] = {}
    seen: dict[tuple[str, date], Record] = {}
    unchecked = []
    for record in records:
        if not (name := _name(plan, record)) or record.is_faulty("From"):
            continue
        if not first_of(seen, (name, start_of(record)), record, "State", name) or not record["Population"]:
            continue
        known = given.setdefault(name, {})
        stored = plan.states[name].dated_figures if name in plan.states else {}
        day = max(start_of(record), plan.today)
        figures = _figures(record, value_on(day, stored | known, NO_FIGURES))
        known[start_of(record)] = figures
        listing.append([name, *_in_words(figures), day_or_empty(record["From"])])
        if figures != (before := value_on(day, stored, NO_FIGURES)):
            plan.preview.queries += [f"{record.place}: {doubt}." for doubt in _doubts(name, figures, before)]
            if not stored and (listed := europe.known(name)) and listed.population == figures.population:
                unchecked.append(name)

    for name, figures_by_day in given.items():
        if name not in plan.states:
            first = figures_by_day[min(figures_by_day)]
            plan.states_to_save[name] = revised(
                {ALWAYS: first}, figures_by_day, plan.today, NO_FIGURES, keep_past=False
            )
            count.new += 1
            continue
        stored = plan.states[name].dated_figures
        after = revised(stored, figures_by_day, plan.today, NO_FIGURES)
        if plan.compare(count, name, _compared(plan, stored), _compared(plan, after)):
            plan.states_to_save[name] = after
    plan.note_unlisted("States", plan.states.keys() - given)
    if unchecked:
        plan.preview.queries.append(
            f"{counted(len(unchecked), 'State has', 'States have')} the template's population: {europe.SOURCE}. "
            "They weigh every vote. Have you checked them against the figures that your rules prescribe?"
        )
    _query_consumption(plan)


def _name(plan: Plan, record: Record) -> str | None:
    """A stored State keeps its name. A new State of the EU gets its usual name, also if it is given by its code."""
    if (spelling := record["State"]) is None:
        return None
    if not (name := plan.state_names.get(spelling)):
        known = europe.known(spelling)
        name = known.name if known and (len(spelling) == 2 or plain(spelling) == plain(known.name)) else spelling
        if (near := plan.state_names.nearest(name, 0.85)) in plan.states and not known:
            plan.preview.queries.append(f"{record.place}: '{name}' would be a new State, beside '{near}'.")
        plan.state_names.add(spelling, name)
    return name


def _figures(record: Record, before: Figures) -> Figures:
    twh = record["Consumption"]
    return Figures(record["Population"], before.consumption if twh is None else round(Decimal(str(twh)), 2))


def _doubts(name: str, figures: Figures, before: Figures) -> list[str]:
    population, known = figures.population, europe.known(name)
    if population != before.population:
        if known and abs(population / known.population - 1) > OFF_BY:
            return [
                f"{name} has {counted(population, 'person', 'people')} here, but had about {known.population:,} in 2024"
            ]
        if not known and population not in POPULATIONS:
            return [f"{name} has {counted(population, 'person', 'people')} here. The column counts single people"]
    a_head = figures.consumption * 10**6 / population
    if a_head and not MWH_A_HEAD[0] <= a_head <= MWH_A_HEAD[1]:
        return [f"{name} would use {a_head:,.2f} MWh a head in a year, where 3 to 15 are usual. The column is in TWh"]
    return []


def _query_consumption(plan: Plan) -> None:
    every = {name: state.dated_figures for name, state in plan.states.items()} | plan.states_to_save
    without = [name for name, figures in every.items() if not value_on(plan.today, figures, NO_FIGURES).consumption]
    if len(without) == len(every):
        plan.preview.notes.append("No State has a consumption. Common costs cannot be shared until they have.")
    elif without and plan.states_to_save:
        plan.preview.queries.append(f"With no consumption, {some(without)} would bear too little of common costs.")


def _in_words(figures: Figures) -> tuple[str, str]:
    return f"{figures.population:,}", f"{figures.consumption.normalize():,f}"


def _compared(plan: Plan, figures: dict[date, Figures]) -> dict[str, str]:
    return {
        "population": plan.in_words(figures, NO_FIGURES, lambda each: _in_words(each)[0]),
        "consumption (TWh a year)": plan.in_words(figures, NO_FIGURES, lambda each: _in_words(each)[1]),
    }
