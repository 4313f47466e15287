from accounts.models import Scope
from core.action import Action, Place
from core.policy_form import policy_action
from rfc.forms.steps import NoteForm, ReasonForm
from voting import escalation_forms, forms
from voting.meetings import actions as meetings
from voting.models import Arbitrator, Ballot
from voting.parties import actions as parties
from voting.services import ballots, consulting, escalating, votes

ON_REQUEST = [
    Action(
        "open-ballot",
        "Open a ballot",
        ballots.open_request_ballot,
        forms.RequestBallotForm,
        "The electorate and the voting rule are frozen when it opens.",
        "The ballot is open, and the voting members have been told.",
    ),
    Action(
        "open-consultation",
        "Open a consultation",
        consulting.open_consultation,
        forms.ConsultationForm,
        "For exceptional cases only. The deadline for the decision stands still meanwhile (Art. 19(7) and (8)).",
        done="The consultation is open, and public.",
    ),
    Action(
        "conclude-consultation",
        "Conclude the consultation",
        consulting.conclude_consultation,
        forms.ConclusionForm,
        explanation="Sum up the responses, and how they were taken into account. This is published.",
        done="The consultation is concluded.",
    ),
    Action(
        "record-criteria-proposal",
        "Record the proposal on criteria",
        consulting.record_criteria_proposal,
        NoteForm,
        "The proposal goes to ACER outside Changegate. Once it is approved, enter the new thresholds in the settings.",
        done="The proposal is recorded.",
    ),
    Action(
        "challenge",
        "Challenge the decision",
        escalating.challenge,
        escalation_forms.ChallengeForm,
        "Fourteen days of talks in good faith follow. If they fail, the arbitral tribunal gives a binding ruling.",
        "The challenge is lodged.",
    ),
    Action(
        "settle",
        "Record a settlement",
        escalating.settle,
        escalation_forms.SettleForm,
        explanation="It ends the escalation. A challenged decision stands, unless the parties agree to take it again.",
        done="The settlement is recorded.",
    ),
    Action(
        "refer-to-tribunal",
        "Refer to the tribunal",
        escalating.refer_to_tribunal,
        escalation_forms.TribunalForm,
        "The arbitral tribunal is the last resort, and its ruling is binding. Five members sit, three of them "
        "experts in optimisation.",
        done="The matter is before the tribunal.",
    ),
    Action(
        "refer-to-regulators",
        "Refer to the regulators",
        escalating.refer_to_regulators,
        ReasonForm,
        "For a regulatory requirement that is not compatible with secure operation and adequate performance.",
        done="The matter is before the regulators.",
    ),
    Action(
        "record-ruling",
        "Record the ruling",
        escalating.record_ruling,
        escalation_forms.RulingForm,
        "It is final and binding, and takes effect at once.",
        done="The ruling is recorded, and has taken effect.",
    ),
]

ON_WINDOW = [
    Action(
        "open-ballot",
        "Open the ballot",
        ballots.open_window_ballot,
        forms.WindowBallotForm,
        "The proposals come from the assessment. You may put others, with your reasons. The reasons are published with "
        "the decisions. The electorate and the voting rule are frozen when the ballot opens.",
        "The ballot is open, and the voting members have been told.",
        template="voting/open_ballot.html",
    )
]

ON_BALLOT = [
    Action("vote", "Cast votes", votes.cast_votes, forms.VoteForm, done="{}", scope=Scope.ALL),
    *meetings.ON_BALLOT,
    Action(
        "give-proxy",
        "Give a proxy",
        votes.give_proxy,
        forms.ProxyForm,
        "For this ballot only. You can still vote yourself, and the holder cannot change a vote of your own.",
        scope=Scope.ALL,
        done="The proxy is given.",
    ),
    Action(
        "revoke-proxy",
        "Revoke the proxy",
        votes.revoke_proxy,
        explanation="Votes already cast for you stand until you change them.",
        scope=Scope.ALL,
        done="The proxy is revoked.",
    ),
    Action(
        "close",
        "Close the ballot",
        ballots.close_ballot,
        forms.ClosingForm,
        explanation="No vote can be cast or changed afterwards. Each carried motion becomes a decision, and one that "
        "fails is escalated (Art. 19(12)). If the requests carried were never assessed as a set, that is done first. "
        "While contests of recorded votes could change a result, the decisions wait: close it again afterwards.",
        done="The voting is closed.",
    ),
    Action("add-minute", "Add to the minutes", ballots.add_minute, forms.MinuteForm, done="It is in the minutes."),
    Action(
        "cancel",
        "Cancel the ballot",
        ballots.cancel_ballot,
        ReasonForm,
        "Its votes will decide nothing.",
        done="The ballot is cancelled.",
    ),
]

ON_PARTY = parties.ON_PARTY

GENERAL = [
    *meetings.GENERAL,
    *parties.GENERAL,
    policy_action(
        "set-voting", "Change the voting rule", forms.VotingRuleForm, "Open ballots keep their rule.", scope=Scope.ALL
    ),
    Action(
        "add-arbitrator",
        "Appoint a tribunal member",
        escalating.save_arbitrator,
        escalation_forms.ArbitratorForm,
        explanation="The arbitral tribunal has a chair, a vice-chair, three members and three alternates.",
        done="The member is appointed.",
    ),
]

BALLOT = Place("ballot", "ballots", ON_BALLOT, lambda user: Ballot.objects.all())

PLACES = [
    BALLOT,
    *meetings.PLACES,
    *parties.PLACES,
    Place(
        "arbitrator",
        "arbitrators",
        [
            Action(
                "edit",
                "Edit the appointment",
                escalating.save_arbitrator,
                escalation_forms.ArbitratorForm,
                done="The appointment is saved.",
            )
        ],
        lambda user: Arbitrator.objects.all(),
    ),
]
