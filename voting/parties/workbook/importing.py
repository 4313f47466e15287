"""Reading the sheets in order, and storing what they planned through the services that the forms use."""

from collections.abc import Iterator
from typing import Any

from accounts.dated import ALWAYS
from accounts.models import MemberState, Party, Scope, User
from accounts.services import directory, invitations
from accounts.services.people import record_leaving, save_person
from core.imports.cells import Record, Workbook
from core.imports.importer import Importer
from core.imports.preview import Preview
from core.service import in_bulk
from coupling.errors import InputError
from coupling.files.tabular.body import TOTALS
from coupling.files.tabular.headers import Header, NoHeaderError
from coupling.files.tabular.layouts import Layout
from voting.electorate import Holding
from voting.parties.services import store_shares
from voting.parties.workbook import layouts, parties, people, shares, states
from voting.parties.workbook.plan import Plan


def examine(workbook: Workbook) -> tuple[Preview, Plan]:
    try:
        headers = workbook.headers(layouts.LAYOUTS)
    except NoHeaderError as error:
        raise InputError(f"{error}. Use the template's headings, such as State and Population") from None
    rows: dict[Layout, list[Record]] = {layout: [] for layout in layouts.LAYOUTS}
    for header in headers:
        rows[header.layout] += _records(workbook, header)
    if not any(rows.values()) and not workbook.faults:
        raise InputError("has headings, but no rows below them")
    plan = Plan(workbook.held.created_by)
    for layout, sheet in zip(layouts.LAYOUTS, (states, parties, shares, people), strict=True):
        if rows[layout] or sheet is shares:  # a party that leaves can break the stored shares too
            sheet.examine(plan, rows[layout])
    return plan.preview, plan


def _records(workbook: Workbook, header: Header) -> Iterator[Record]:
    found = {column.name for column in header.layout.found_in(header.cells)}
    if header.layout is layouts.SHARES and found.isdisjoint([*layouts.SHARE_COLUMNS.values(), "Share"]):
        cause = "this header of Vote shares lacks 'Day-ahead share' and 'Intraday share', or one 'Share' for both"
        workbook.faults.add(header.sheet.error(cause, header.line))
        return
    for record in workbook.records(header):
        if (record["State"] or "").casefold().rstrip(":") in TOTALS:
            workbook.notes.append(f"left out {record.place}, which is a total")
        else:
            yield record


@in_bulk()
def store(actor: User | None, plan: Plan) -> None:
    for name, figures in plan.states_to_save.items():
        state = plan.states.get(name) or directory.save_state(actor, name=name, **figures[ALWAYS]._asdict())
        if figures != state.dated_figures:
            directory.revise_state(actor, state, figures=figures)
    for party in plan.parties_to_save:
        fields = {name: getattr(party, name) for name in ("name", "kind", "joins_on", "leaves_on")}
        directory.save_party(actor, party if party.pk else None, **fields)

    state_of, party_of = MemberState.objects.in_bulk(field_name="name"), Party.objects.in_bulk(field_name="name")
    changed = {
        Holding(algorithm, college, state_of[state], party_of[party]): dated
        for (algorithm, college, state, party), dated in plan.shares_to_save.items()
    }
    store_shares(actor, changed=changed)

    def with_party(person: dict[str, str]) -> dict[str, Any]:
        return {**person, "party": party_of.get(person["party"])}

    for invitation in plan.to_withdraw:
        invitations.withdraw(actor, invitation)
    for account in plan.leavers:
        record_leaving(actor, account)
    for account, person in plan.accounts_to_save:
        save_person(actor, account, **with_party(person))
    for person in plan.to_invite:
        invitations.invite(actor, **with_party(person))


PARTIES = Importer(
    "parties",
    "Import parties and people",
    "One workbook brings in the States, the parties, their vote shares and their people. Send it again whenever "
    "something changes.",
    examine,
    store,
    home="vote-shares",
    scope=Scope.ALL,
    upload_template="voting/import_parties.html",
    template="voting/parties_preview.html",
)
