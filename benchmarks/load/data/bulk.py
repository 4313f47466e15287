"""Two quick ways to write many rows."""

from collections import defaultdict
from datetime import datetime
from typing import Any, TypeVar

from django.core.management.color import no_style
from django.db import connection
from django.db.models import Max, Model

from accounts import chain
from accounts.models import Event, User
from core import audit
from core.audit import EventKind

Row = TypeVar("Row", bound=Model)


class Batch:
    """Rows get their ids at once, so that they can refer to each other, and are written together."""

    def __init__(self) -> None:
        self.rows: dict[type[Model], list[Any]] = defaultdict(list)
        self._last: dict[type[Model], int] = {}
        self._digest = audit.latest_hash()

    def add(self, model: type[Row], **fields: Any) -> Row:
        self._last[model] = self.last_id(model) + 1
        self.rows[model].append(row := model(pk=self._last[model], **fields))
        return row

    def last_id(self, model: type[Model]) -> int:
        if model not in self._last:
            self._last[model] = model._default_manager.aggregate(last=Max("pk", default=0))["last"]
        return self._last[model]

    def record(self, kind: EventKind, actor: User, subject: Model, at: datetime, **data: Any) -> None:
        key = f"{subject._meta.label_lower}:{subject.pk}"
        event = self.add(Event, code=kind.code, data=data, subject=key, actor=actor, body=actor.body, created_at=at)
        event.previous = self._digest
        event.digest = self._digest = chain.digest(event)

    def write(self) -> None:
        """Within a transaction, whose end checks the references."""
        for model, rows in self.rows.items():
            model._default_manager.bulk_create(rows, batch_size=500)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), list(self.rows)):
                cursor.execute(statement)


def multiply(pattern: Model, source: str, **columns: str) -> None:
    """A copy of `pattern` for each row of the SQL `source`, from which these columns take their values."""
    fields = [field for field in pattern._meta.concrete_fields if not field.primary_key]
    fixed = [
        each.get_db_prep_save(getattr(pattern, each.attname), connection)
        for each in fields
        if each.column not in columns
    ]
    names = ", ".join(connection.ops.quote_name(each.column) for each in fields)
    values = ", ".join(columns.get(each.column, "%s") for each in fields)
    with connection.cursor() as cursor:
        cursor.execute(f"INSERT INTO {pattern._meta.db_table} ({names}) SELECT {values} FROM {source}", fixed)
