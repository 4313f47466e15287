from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet

from accounts.models import User
from core.action import Action, Place
from core.policy_form import policy_action
from corrective.forms import ReportForm, UpdateForm
from rfc.forms.steps import ReasonForm
from transparency import forms
from transparency.models import Document, DocumentVersion, Incident, Publication, Response
from transparency.services import incidents, library, measures, reporting, responses
from transparency.services.decisions import publish
from voting.forms import ConclusionForm
from voting.models import Consultation
from voting.services import consulting

PUBLISH = Action(
    "publish",
    "Publish the decisions",
    publish,
    explanation="Each decision, its reasons, the parties' votes and the assessment report go on the public pages "
    "(Art. 19(11)). This cannot be undone. No person is named, and no order or type I request is shown.",
    done="Published.",
)

GENERAL = [
    Action(
        "record-incident",
        "Record an incident",
        incidents.save_incident,
        forms.IncidentForm,
        done="Recorded.",
        explanation="Record it as it happens. Its cause and its remedy can follow later.",
    ),
    Action(
        "add-document",
        "Add a document",
        library.save_document,
        forms.DocumentForm,
        "It becomes public with its first version.",
        done="Added. Now publish its first version.",
    ),
    Action(
        "draft-report",
        "Draft a yearly report",
        reporting.start_report,
        forms.YearlyReportForm,
        "Its figures come from the data, and follow the data until you publish it.",
        done="Here is the report.",
    ),
    Action(
        "draft-measure-report",
        "Draft the report on a measure",
        reporting.start_measure_report,
        forms.MeasureReportForm,
        "If it has a report already, you are taken to that one. Its update is a new edition.",
        done="Here is the report.",
    ),
    policy_action("set-publication-deadlines", "Change the publication deadlines", forms.DeadlinesForm),
]

ON_PUBLICATION = [
    Action(
        "write",
        "Write the texts",
        reporting.write,
        forms.TextsForm,
        "Each text follows the figures of its chapter. An empty line starts a new paragraph.",
        done="Saved.",
    ),
    Action(
        "consult",
        "Open a consultation",
        reporting.consult,
        forms.ConsultForm,
        "The draft goes on the public site as it now reads, and anyone can respond.",
        done="The draft is public, and takes responses.",
    ),
    Action(
        "publish",
        "Publish the report",
        reporting.publish_report,
        explanation="The report goes on the public site as a page and a PDF, and is frozen. This cannot be undone.",
        done="Published.",
    ),
    Action(
        "begin-edition",
        "Begin a new edition",
        reporting.begin_edition,
        ReasonForm,
        "The published edition stays as it is. The new one takes the present data, and starts with your reason.",
        done="The new edition is being drafted.",
    ),
]

ON_MEASURE = [
    Action(
        "publish-report",
        "Publish the report",
        measures.publish_measure_report,
        ReportForm,
        "It gives the measure, its evidence and these reasons, as a page and a PDF (Art. 12(13)). To read it through "
        "first, or to add to it, draft it under Publishing.",
        "The report is public.",
    ),
    Action(
        "publish-update",
        "Publish the report's update",
        measures.publish_measure_update,
        UpdateForm,
        "After the end, a new edition says what will keep the problem from returning (Art. 12(13)).",
        "The update is public.",
    ),
]


def _overseen(rows: QuerySet[Any]) -> Callable[[User], QuerySet[Any]]:
    return lambda user: rows.all() if user.oversees else rows.none()


PUBLICATION = Place(
    "publication", "publishing/reports", ON_PUBLICATION, _overseen(Publication.objects.all()), key="slug"
)

INCIDENT = Place(
    "incident",
    "publishing/incidents",
    [
        Action("edit", "Edit the incident", incidents.save_incident, forms.IncidentForm, done="Saved."),
        Action(
            "strike-out",
            "Strike it out",
            incidents.strike_out,
            ReasonForm,
            "For an entry made by mistake. It leaves the public site and later reports, and stays on record here.",
            done="Struck out.",
        ),
    ],
    lambda user: Incident.objects.all(),
)

DOCUMENT = Place(
    "document",
    "publishing/documents",
    [
        Action("publish", "Publish a version", library.publish_version, forms.VersionForm, done="Published."),
        Action("edit", "Edit the details", library.save_document, forms.DocumentForm, done="Saved."),
    ],
    lambda user: Document.objects.all(),
)

DOCUMENT_VERSION = Place(
    "document-version",
    "publishing/versions",
    [
        Action("consult", "Open a consultation", library.consult_on_version, forms.ConsultForm, done="It is open."),
        Action(
            "withdraw",
            "Withdraw the version",
            library.withdraw_version,
            ReasonForm,
            "For a file published by mistake. It can no longer be downloaded, and the public reads your reason.",
            done="Withdrawn.",
        ),
    ],
    lambda user: DocumentVersion.objects.all(),
)

CONSULTATION = Place(
    "consultation",
    "publishing/consultations",
    [
        Action(
            "conclude",
            "Conclude the consultation",
            consulting.conclude,
            ConclusionForm,
            done="The consultation is concluded.",
            explanation="Sum up the responses, and how they were taken into account. This is published.",
        )
    ],
    lambda user: Consultation.objects.filter(request=None),
    key="key",
)

RESPONSE = Place(
    "response",
    "publishing/responses",
    [
        Action("publish", "Publish the response", responses.publish_response, forms.PublicTextForm, done="Published."),
        Action("take-down", "Take it down", responses.take_down_response, done="It is no longer public."),
        Action(
            "withdraw-consent",
            "Withdraw the consent",
            responses.withdraw_consent,
            explanation="For when its sender asks you to. It leaves the public site for good.",
            done="The consent is withdrawn, and the response is confidential.",
        ),
    ],
    _overseen(Response.objects.select_related("consultation")),
)

PLACES = [PUBLICATION, INCIDENT, DOCUMENT, DOCUMENT_VERSION, CONSULTATION, RESPONSE]
