from core.audit import EventKind

SHARES_SET = EventKind("votes.shares_set", "Set the party's {algorithm} vote shares.")
ARBITRATOR_SAVED = EventKind("tribunal.member_saved", "Saved {name} as a member of the arbitral tribunal.")

OPENED = EventKind("ballot.opened", "Opened the ballot, until {closes_on:day}.")
OPENED_UNDER_SILENCE = EventKind(
    "ballot.opened_under_silence", "Opened the ballot under “silence is consent”, until {closes_on:day}."
)
VOTED = EventKind("ballot.voted", "Voted “{choice}” on {reference}, for {party}.")
VOTED_BY_PROXY = EventKind("ballot.voted_by_proxy", "Voted “{choice}” on {reference}, as proxy for {party}.")
RECORDED = EventKind("ballot.recorded", "Recorded the votes given in the meeting on {reference}. {entries}")
CONFIRMED = EventKind("ballot.confirmed", "Confirmed the entry “{entry}” on {reference}.")
CONTESTED = EventKind(
    "ballot.contested", "Contested the entry “{entry}” on {reference}, and replaced it by “{vote}”: {grounds}"
)
REOPENED = EventKind("ballot.reopened", "By that contest, reopened the motion on {reference} until {closes_on:day}.")
RESCHEDULED = EventKind("ballot.rescheduled", "Changed how it is decided. {terms}")
PROXY_GIVEN = EventKind("ballot.proxy_given", "Gave its proxy to {holder}.")
PROXY_REVOKED = EventKind("ballot.proxy_revoked", "Revoked its proxy.")
MINUTED = EventKind("ballot.minuted", "Added to the minutes.")
COUNTED = EventKind("ballot.counted", "Closed the voting.")
CLOSED = EventKind("ballot.closed", "Recorded the ballot's results.")
CANCELLED = EventKind("ballot.cancelled", "Cancelled the ballot: {reason}")

PUT_TO_VOTE = EventKind("rfc.put_to_vote", "Put it on a ballot, with the proposal “{proposal}”.")
NOT_DECIDED = EventKind("rfc.not_decided", "Took it off the ballot with no decision. {why}")
DECIDED = EventKind("rfc.decided", "Recorded the decision of {decided_by}. {decision}: {reasons}")
CONSULTED = EventKind("rfc.consulted", "Opened a consultation until {respond_by:day}, which stops the clock.")
CONSULTATION_CONCLUDED = EventKind(
    "rfc.consultation_concluded", "Concluded the consultation after {days:# day}: {outcome}"
)
DRAFT_CONSULTED = EventKind("draft.consulted", "Opened a consultation until {respond_by:day}.")
DRAFT_CONCLUDED = EventKind("draft.concluded", "Concluded the consultation: {outcome}")
CRITERIA_DUE = EventKind("rfc.criteria_due", "Recorded that updated criteria are to be proposed by {due_by:day}.")
CRITERIA_ISSUED = EventKind("rfc.criteria_issued", "Issued the proposal to update the criteria. {note}")
ESCALATED = EventKind("rfc.escalated", "Escalated it. {cause}: {grounds}")
TO_TRIBUNAL = EventKind("rfc.to_tribunal", "Referred it to the arbitral tribunal, for a ruling by {ruling_by:day}.")
TO_REGULATORS = EventKind("rfc.to_regulators", "Referred it to ACER and the regulatory authorities: {reason}")
SETTLED = EventKind("rfc.settled", "Ended the escalation by agreement: {terms}")
