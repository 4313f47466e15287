from core.action import Action, Place
from core.policy_form import policy_action
from corrective import forms, study
from corrective.models import Measure, Search
from corrective.services import announcing, checking, proposing, searching

PUBLISHED = "The notice is public."

GENERAL = [
    policy_action(
        "set-sharing",
        "Change the sharing rule",
        forms.SharingForm,
        "A search for a measure keeps the safeguard that it began with.",
    )
]

# On a breach, and on an assessment that a legal requirement failed.
FIND = Action(
    "find-measure",
    "Find a corrective measure",
    searching.find_measure,
    forms.SearchForm,
    explanation=study.SEARCH.explanation,
    done="The search has started.",
)

ON_REQUEST = [
    Action(
        "run-evidence",
        "Run the evidence",
        searching.run_evidence,
        forms.EvidenceForm,
        "A corrective measure can be accepted only once a run shows that it restores performance. The usual measures "
        "are run beside it, to show whether a milder one would do (Art. 12(3) and (7)).",
        "The runs have started.",
    )
]

SEARCH = Place(
    "search",
    "corrective-searches",
    [
        Action(
            "propose",
            "Propose a corrective measure",
            proposing.propose,
            forms.ProposalForm,
            "This submits a type II request in your party's name, filled in from the search (Art. 12(2)).",
            "The measure is submitted as a type II request.",
        )
    ],
    lambda user: Search.objects.all(),
)

MEASURE = Place(
    "measure",
    "corrective-measures",
    [
        Action(
            "announce-start",
            "Announce the start",
            announcing.announce_start,
            forms.StartForm,
            "The notice is public at once, and each party is told its limit. The measure then starts on this day "
            "by itself, and lasts eight months at most (Art. 12(4) and (12)).",
            PUBLISHED,
        ),
        Action(
            "state-remedy",
            "Answer for exceeding the limit",
            checking.state_remedy,
            forms.RemedyForm,
            "A party that breaches its limit must take timely measures (Art. 12(10)).",
            "Your answer is sent to the secretariat, and to each regulator with an account.",
        ),
        Action(
            "announce-end",
            "Announce the end",
            announcing.announce_end,
            forms.EndForm,
            "The end needs seven days' public notice too (Art. 12(12)).",
            PUBLISHED,
        ),
        Action(
            "extend",
            "Record an amendment proposal",
            announcing.extend,
            forms.ExtensionForm,
            "This is the only way to extend a measure beyond eight months. It then stays in force until its end is "
            "announced, even if an end was announced before (Art. 12(5)).",
            "The measure is extended, and the notice is public.",
        ),
        Action(
            "call-off",
            "Call it off",
            announcing.call_off,
            forms.ReasonForm,
            "It will not start on the day announced. It can be announced again.",
            PUBLISHED,
        ),
    ],
    lambda user: Measure.objects.all(),
)

PLACES = [SEARCH, MEASURE]
