from accounts.models import Scope
from assessment.market_data.models import Upload
from assessment.market_data.uploads import forms, stages
from core.action import Action, Place

UPLOAD = Action(
    "upload-data",
    "Upload data",
    stages.start_upload,
    forms.UploadForm,
    "You will see a preview, and nothing is stored until you confirm it. "
    "Only the secretariat and regulators can see order books.",
    "The files have arrived.",
    template="assessment/upload_form.html",
    scope=Scope.IMPORT,
)

PLACE = Place(
    "upload",
    "uploads",
    [
        Action(
            "confirm",
            "Confirm the import",
            stages.confirm,
            forms.ConfirmForm,
            "All that the preview shows is stored, or none of it.",
            "{}",
            scope=Scope.IMPORT,
        ),
        Action(
            "check-again",
            "Check again",
            stages.check_again,
            forms.DetailsForm,
            "The same files are read again, with these settings.",
            "The files will be read again.",
            scope=Scope.IMPORT,
        ),
        Action(
            "discard",
            "Discard the files",
            stages.discard,
            done="The files are discarded. Nothing was stored.",
            scope=Scope.IMPORT,
        ),
    ],
    Upload.objects.visible_to,
)
