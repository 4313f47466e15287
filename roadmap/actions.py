from core.action import Action, Place
from core.policy_form import policy_action
from rfc.forms.steps import ReasonForm
from roadmap import forms
from roadmap.models import Comparison, Programme, Solution, Workshop
from roadmap.services import editions, entries, programmes, prototypes, workshops
from roadmap.studies.forecast import FORECAST, run_forecast
from roadmap.studies.preliminary import PRELIMINARY
from roadmap.studies.prototype import PROTOTYPE

ON_REQUEST = [
    Action(
        "enter-on-roadmap",
        "Enter it on the roadmap",
        entries.enter,
        forms.EntryForm,
        "The technical requirement, the anticipated usage and the impact on performance can follow (Art. 10(3)). "
        "It has roadmap priority if it is both entered and complete by its window's deadline (Art. 10(5)).",
        "The request is on the roadmap.",
    ),
    Action("edit-entry", "Edit the roadmap entry", entries.edit_entry, forms.EntryForm, done="The entry is saved."),
    Action(
        "run-preliminary",
        "Start the preliminary run",
        entries.run_preliminary,
        forms.PreliminaryRunForm,
        PRELIMINARY.explanation,
        "The run has started.",
    ),
    Action(
        "record-preliminary",
        "Record the preliminary assessment",
        entries.record_preliminary,
        forms.PreliminaryForm,
        "Art. 10(4). The entry passes if every point holds and the run keeps to the thresholds. "
        "That ranks the request ahead of its equals (Art. 17(9)(b)).",
        "The preliminary assessment is recorded as {}.",
    ),
    Action(
        "remove-entry",
        "Take it off the roadmap",
        entries.remove_entry,
        ReasonForm,
        "For a request that is not among the subjects of Art. 10(1). It goes on without roadmap priority.",
        "The request is off the roadmap.",
    ),
]

GENERAL = [
    Action(
        "run-forecast",
        "Run the forecast",
        run_forecast,
        forms.ForecastForm,
        FORECAST.explanation,
        "The run has started.",
    ),
    Action(
        "put-edition",
        "Put an edition to a ballot",
        editions.put_edition,
        forms.EditionForm,
        "The roadmap is frozen as it stands, for at least 24 months, with what moved since the last edition and with "
        "the forecast, if one was run. It becomes public once the ballot carries (Art. 10(1)).",
        "The edition is frozen, and its ballot is open.",
    ),
    Action(
        "announce-workshop",
        "Announce the workshop",
        workshops.announce,
        forms.WorkshopForm,
        "Its date is published at once, and at least a month ahead (Art. 20(5)).",
        "The workshop is announced.",
    ),
    Action(
        "draft-programme",
        "Draft a programme",
        programmes.draft_programme,
        forms.ProgrammeForm,
        "Each year's research programme is agreed by the end of the year before (Art. 11(2)).",
        "The draft is saved. Now add its solutions.",
    ),
    policy_action(
        "set-prototype-thresholds",
        "Change the thresholds for prototypes",
        forms.AcceptanceForm,
        "How much faster a prototype must be, or how much slower it may be (Art. 11).",
    ),
]

ON_PROGRAMME = [
    Action("add-solution", "Add a solution", programmes.add_solution, forms.NewSolutionForm, done="It is added."),
    Action("edit", "Edit the targets", programmes.edit_programme, forms.TargetsForm, done="The targets are saved."),
    Action(
        "open-ballot",
        "Put it to a ballot",
        programmes.put_programme,
        forms.BallotForm,
        "If the ballot carries, the programme is frozen and public (Art. 11(2)).",
        "The ballot is open.",
    ),
    Action(
        "begin-assessment",
        "Begin an assessment",
        prototypes.open_round,
        explanation="A programme has at most two. New requests can be added until its first prototype is compared "
        "(Art. 11(3)).",
        done="The assessment has begun.",
    ),
    Action(
        "conclude-assessment",
        "Conclude the assessment",
        prototypes.close_round,
        forms.ConclusionForm,
        done="The assessment is concluded.",
    ),
]

ON_SOLUTION = [
    Action("edit", "Edit the solution", programmes.edit_solution, forms.SolutionForm, done="The solution is saved."),
    Action("remove", "Take it out", programmes.remove_solution, done="It is out of the draft."),
    Action(
        "compare",
        "Compare a prototype",
        prototypes.compare,
        forms.CompareForm,
        PROTOTYPE.explanation,
        "The run has started.",
    ),
    Action("report-progress", "Report progress", programmes.report_progress, forms.ProgressForm, done="It is saved."),
]

IMPLEMENT = Action(
    "implement",
    "Request its implementation",
    prototypes.implement,
    forms.ImplementForm,
    "A complete request is submitted at once, with the research request's content, the prototype as its change and the "
    "comparison as its estimated impact. Unless it is type I, it is entered on the roadmap (Art. 11(7)).",
    "The request is submitted.",
)
CHANGE_WORKSHOP = Action("edit", "Change the workshop", workshops.announce, forms.WorkshopForm, done="It is announced.")

PROGRAMME = Place("programme", "programmes", ON_PROGRAMME, lambda user: Programme.objects.all())

SOLUTION = Place("solution", "solutions", ON_SOLUTION, lambda user: Solution.objects.all())

COMPARISON = Place("comparison", "comparisons", [IMPLEMENT], lambda user: Comparison.objects.all())

WORKSHOP = Place("workshop", "workshops", [CHANGE_WORKSHOP], lambda user: Workshop.objects.all())

PLACES = [PROGRAMME, SOLUTION, COMPARISON, WORKSHOP]
