# ruff: noqa: F401 (Django finds an app's models here)
from rfc.models.imported import RegisterRow
from rfc.models.records import Attachment, Check, Comment, Cost, Question, Revision
from rfc.models.requests import (
    CREATING_ZONES,
    HELD_UP,
    ON_THE_ENGINE,
    TO_ASSESS,
    Request,
    as_content,
    new_reference,
    operations_in,
    prose,
    touched_by,
)
from rfc.models.tables import SuppliedTable
from rfc.models.windows import BiddingZone, Window
