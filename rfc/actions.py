from core.action import Action, Place
from rfc.forms import steps
from rfc.forms.imported import NoOperationsForm, PublishForm
from rfc.forms.tables import HalvesForm
from rfc.models import Request, Window
from rfc.register.importer import REGISTER
from rfc.services import delivery, imported, originators, review, tables, windows, writing

ON_REQUEST = [
    Action(
        "submit",
        "Submit the request",
        writing.submit,
        steps.SubmitForm,
        "Other parties can then read the request, and unless it is type I it is listed on the public register.",
        "The request is submitted.",
    ),
    Action(
        "attach",
        "Attach a file",
        writing.attach,
        steps.AttachForm,
        "Once the request is submitted, this amends it: it makes a new revision, which is checked again.",
        "The file is attached.",
    ),
    Action(
        "remove-attachment",
        "Remove a file",
        writing.remove_attachment,
        steps.RemoveAttachmentForm,
        "The file is deleted, and nobody can download it again. Its name stays in the history. "
        "Copies that were downloaded before cannot be called back.",
        "The file is removed.",
    ),
    Action("answer", "Answer a question", originators.answer, steps.AnswerForm, done="Your answer is sent."),
    Action(
        "join",
        "Join the request",
        originators.join,
        explanation="Your party is named beside the originator, and is told of every step (Art. 15(5)). "
        "The originator enters the amendments that you agree together.",
        done="Your party has joined the request.",
    ),
    Action(
        "leave",
        "Leave the request",
        originators.leave,
        explanation="Your party will no longer be named on this request.",
        done="Your party has left the request.",
    ),
    Action(
        "make-common",
        "Make it a common proposal",
        originators.make_common,
        steps.CommonForm,
        "They are all invited to join. It is their common proposal once all have (Art. 15(6)).",
        done="The other parties are invited to join.",
    ),
    Action(
        "check",
        "Check the request",
        review.check,
        steps.CheckForm,
        "Art. 17(3). A request is checked before its ballot, and again after any amendment.",
        "The check is recorded.",
        template="rfc/check.html",
    ),
    Action(
        "ask",
        "Ask for information",
        review.ask,
        steps.QuestionForm,
        "The originator is told, and has the question on its list until it answers (Art. 15(4)).",
        "The originator is asked.",
    ),
    Action(
        "place-orders",
        "Place the orders of a split zone",
        tables.place_orders,
        HalvesForm,
        "Say which stored orders go to which half. The rest follow the request's share. Only the secretariat and "
        "regulators can see the table. It makes a new revision, so an earlier assessment no longer counts.",
        "The request has a new revision, and its originator is told.",
        template="rfc/place_orders.html",
    ),
    Action(
        "recategorise",
        "Recategorise the request",
        review.recategorise,
        steps.RecategoriseForm,
        "The originator is told, and the request takes the new type's timeline (Art. 17(4)). "
        "Type I takes it off the public register and out of all public reports; any other type puts it there.",
        "The request is recategorised, and the originator is told.",
    ),
    Action(
        "correct-legal-basis",
        "Correct the legal basis",
        review.correct_legal_basis,
        steps.LegalBasisForm,
        "Once a request is a legal requirement, its originator cannot change that or its binding date (Art. 19(2)).",
        "The legal basis is corrected, and the originator is told.",
    ),
    Action(
        "assign-window",
        "Assign a window",
        windows.assign_window,
        steps.AssignWindowForm,
        "Move the request to another go-live window, or to an ad-hoc window that you have added. The originator "
        "reads your reason (Art. 17(3)(f)).",
        done="The window is assigned, and the originator is told.",
    ),
    Action(
        "move-rank",
        "Review its rank",
        review.move_rank,
        steps.MoveRankForm,
        "It fits several ranks of one paragraph, so its place is settled case by case (Art. 17(11)).",
        done="The new rank is recorded.",
    ),
    Action(
        "plan-development",
        "Plan the development",
        delivery.plan_development,
        steps.DevelopmentPlanForm,
        "Art. 17(13)(a). The decision body then votes on starting it.",
        done="The plan is recorded.",
    ),
    Action(
        "report-progress", "Report progress", delivery.report_progress, steps.NoteForm, done="The progress is recorded."
    ),
    Action(
        "complete-development",
        "Complete the development",
        delivery.complete_development,
        steps.OptionalNoteForm,
        "The request is then assessed with the others in its window (Art. 17(13)(d)).",
        done="The development is recorded as complete.",
    ),
    Action(
        "record-go-live",
        "Record the go-live",
        delivery.record_go_live,
        steps.GoLiveForm,
        "Once the change is in use. If that was after its deadline or before its window, say why in the note.",
        done="The go-live is recorded.",
    ),
    Action(
        "share-cost",
        "Share a cost",
        delivery.share_cost,
        steps.CostForm,
        "Common and regional costs follow the key of CACM Art. 80(3). The originator bears a national cost.",
        done="The cost is shared out.",
    ),
    Action(
        "postpone",
        "Postpone the request",
        originators.postpone,
        steps.PostponeForm,
        "In its new window it is checked again, and ranks behind requests of the same priority (Art. 17(8)(v)). "
        "If it was already accepted, it must be assessed and decided again (Art. 18(4)).",
        "The request is postponed.",
    ),
    Action(
        "withdraw",
        "Withdraw the request",
        originators.withdraw,
        steps.ReasonForm,
        "This cannot be undone. A consultation on it closes.",
        "The request is withdrawn.",
    ),
    Action(
        "discard",
        "Discard the draft",
        writing.discard,
        explanation="This cannot be undone.",
        done="The draft is discarded.",
        then="home",
    ),
    Action("comment", "Add a comment", originators.comment, steps.CommentForm, done="Your comment is added."),
]

ON_WINDOW = [
    Action("edit", "Edit the window", windows.save_window, steps.WindowForm, done="The window is saved."),
    Action(
        "remove",
        "Remove the window",
        windows.remove_window,
        done="The window is removed.",
        then="windows",
        explanation="No request has used it. This cannot be undone.",
    ),
]

GENERAL = [
    REGISTER.upload,
    Action(
        "declare-no-operations",
        "Declare that they have no operations",
        imported.declare_no_operations,
        NoOperationsForm,
        "For imported requests that change nothing that a run could measure. Assessments then go ahead without them.",
        "Declared for {}.",
        then="imported-requests",
    ),
    Action(
        "publish-imported",
        "Publish the imported requests",
        imported.publish,
        PublishForm,
        "The public then reads each one's title, originator, description, affected areas, dates and state, and its "
        "decision with the reasons. Your old references stay private. This cannot be undone.",
        "Published {}.",
        then="imported-requests",
    ),
    Action(
        "add-window",
        "Add an ad-hoc window",
        windows.save_window,
        steps.WindowForm,
        "Art. 16(4). It moves no other window's deadlines. Assign requests to it from their own pages.",
        done="The window is added.",
    ),
    Action(
        "set-windows",
        "Change the number of windows",
        windows.set_frequency,
        steps.FrequencyForm,
        "Undecided requests move to the new windows, and their originators are told.",
        done="The new version is saved.",
    ),
]

REQUEST = Place("request", "requests", ON_REQUEST, Request.objects.visible_to, key="reference")
WINDOW = Place("window", "windows", ON_WINDOW, lambda user: Window.objects.all())
PLACES = [REQUEST, WINDOW, REGISTER.place]
