"""The minutes as a document, drafted from the record."""

from dataclasses import asdict, replace

import msgspec

from core.memo import remembering
from core.names import name_at
from core.wording import counted, in_words
from voting import roll_call, snapshot
from voting.meetings.services.attendance import in_groups
from voting.models import MOTIONS, AgendaItem, Ballot, Meeting, MinutesEdition, Motion
from voting.report import Block, Document, Section
from voting.report.document import Cell, table

TONES = {Motion.Result.CARRIED.value: "good", "": "wait"}


@remembering()
def draft(meeting: Meeting) -> Document:
    """The same record gives the same document, so that it shows whether the members have seen the latest."""
    people = [["People", meeting.people]] * bool(meeting.people)
    quorum = [[f"Quorum, {label.lower()}", text] for label, text in meeting.quorum]
    attendance = Block(facts=[*in_groups(list(meeting.attendance.all())), *people, *quorum])
    sections = [
        Section("Attendance", [attendance]),
        *(Section(str(item), _item(item)) for item in meeting.items.select_related("ballot")),
        Section("Other remarks", [Block(text=meeting.remarks)] * bool(meeting.remarks)),
        Section("Actions", _actions(meeting)),
    ]
    subtitle = f"{meeting.when}. Place: {meeting.place}"
    return Document(f"Minutes: {meeting}", subtitle, [each for each in sections if each.blocks])


def is_circulated(meeting: Meeting, document: Document) -> bool:
    latest = meeting.editions.last()
    return latest is not None and latest.document == asdict(document)


def of_edition(edition: MinutesEdition) -> Document:
    mark = "Approved. Not public" if edition.approved else f"Draft {edition.number}, circulated. Not public"
    return replace(msgspec.convert(edition.document, Document), mark=mark)


def _item(item: AgendaItem) -> list[Block]:
    blocks = [Block(text=text) for text in (item.text, item.discussion) if text]
    ballot = item.ballot
    if ballot and ballot.meeting_id != item.meeting_id:
        blocks.append(Block(text="Its ballot was not concluded in this meeting, and was carried on outside it."))
    elif ballot and ballot.state == Ballot.State.CANCELLED:
        blocks.append(Block(text="Its ballot was cancelled, and decided nothing."))
    elif ballot:
        blocks += [_results(ballot), *roll_call.blocks(ballot)]
        blocks += [Block(text=minute.text) for minute in ballot.minutes.all()]
    return blocks or [Block(text="Nothing was minuted.")]


def _results(ballot: Ballot) -> Block:
    rows: list[list[str | Cell]] = []
    for motion in MOTIONS.of(ballot):
        vote = snapshot.of_vote(motion)
        title = f"{motion.reference}: {motion.revision.content['title']}" if motion.revision else ballot.title
        proposal = vote["proposal"] + (f" to {in_words(motion.go_live)}" if motion.go_live else "")
        result = vote["result_label"] if motion.result else "Still open"
        if until := motion.provisional_until():
            result += f"\nProvisional until {in_words(until)}"
        rows.append(
            [
                f"{_one_line(title)}\n{proposal}. {_one_line(motion.reasons)}",
                "\n".join(
                    [
                        f"{vote['voted']} of {counted(vote['parties'], 'party', 'parties')} voted",
                        *map(_support, vote["counts"]),
                    ]
                ),
                Cell(result, "wait" if until else TONES.get(motion.result, "bad")),
            ]
        )
    return table(["Motion", "Support", "Result"], rows, widths=[5, 4.4, 1.6], note=f"Voting rule: {vote['rule']}.")


def _support(count: dict[str, str]) -> str:
    return f"{count['name']}: {count['support']}"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _actions(meeting: Meeting) -> list[Block]:
    rows = [
        [each.text, name_at(each.owner, meeting.ends_at) if each.owner else each.owner_name, in_words(each.due)]
        for each in meeting.action_items.select_related("owner")
    ]
    return [table(["Action", "Owner", "Due by"], rows, widths=[5, 2.5, 2])] if rows else []
