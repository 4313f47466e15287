"""Columns that are worked out from the rest of their row, so that a list can filter on them."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from django.db import models

BATCH = 200


class DerivedField:
    """A mixin for a model's field. Each `save` and `bulk_create` fills it. `QuerySet.update` does not."""

    attname: str

    def derive(self, row: Any) -> Any:
        raise NotImplementedError

    def pre_save(self, model_instance: models.Model, add: bool) -> Any:
        setattr(model_instance, self.attname, value := self.derive(model_instance))
        return value


def fill(model: Any, names: Iterable[str]) -> None:
    """For the migration that adds these columns, or that follows a change in how they are derived."""
    fields, rows = [model._meta.get_field(name) for name in names], model._base_manager
    keys = iter(rows.values_list("pk", flat=True))
    while batch := list(islice(keys, BATCH)):
        for row in rows.filter(pk__in=batch):
            rows.filter(pk=row.pk).update(**{field.name: field.derive(row) for field in fields})
