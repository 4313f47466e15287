"""An action joins a form to a service. `changegate` makes a page and an API route of each, so the two cannot differ."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import Model, QuerySet

from accounts.models import Scope, User
from core.service import Service


class ActionForm(forms.Form):
    """Knows who is acting, and on what. The API's schema builds it with neither."""

    heading = ""  # a line above the fields
    upload_bytes = 0  # the most that its files may take up. A request that declares more is refused unread

    def __init__(self, *args: Any, actor: User | None = None, subject: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.actor = actor
        self.subject = subject
        if actor:
            self.prepare()

    def prepare(self) -> None:
        """Fit choices and initial values to the actor and the subject."""

    def start_from_subject(self) -> None:
        self.initial = {name: getattr(self.subject, name) for name in self.fields if hasattr(self.subject, name)}

    def offer(self, name: str, choices: QuerySet[Any]) -> None:
        """Narrow a model choice to these, starting at the first."""
        self.fields[name].queryset = choices  # type: ignore[attr-defined]
        self.initial.setdefault(name, choices.first())

    def arguments(self) -> dict[str, Any]:
        """The service's keyword arguments."""
        return self.cleaned_data


@dataclass(frozen=True)
class Action:
    slug: str
    title: str
    service: Service[..., Any]
    form: type[ActionForm] = ActionForm
    explanation: str = ""
    done: str = ""  # `{}` stands for what the service returns
    then: str = ""  # the page to show next, where the subject's own is gone
    template: str = "actions/form.html"
    scope: Scope = Scope.WORK  # the least that an API token needs

    def confirmation(self, outcome: object) -> str:
        return self.done.format(outcome) or f"Done: {self.title[0].lower()}{self.title[1:]}."


@dataclass(frozen=True)
class Place:
    """A kind of subject: where it lives, who may see it, and what can be done to it."""

    name: str
    prefix: str
    actions: Sequence[Action]
    visible: Callable[[User], QuerySet[Any]] | None = None  # None where the actions have no subject
    key: str = "pk"

    def key_of(self, subject: Model) -> Any:
        return getattr(subject, self.key)

    @property
    def route(self) -> str:
        if self.visible is None:
            return f"{self.prefix}/"
        return f"{self.prefix}/<{'int' if self.key == 'pk' else 'slug'}:key>/"
