"""An action joins a form to a service. Each has a page and an API route, which therefore cannot differ."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import Model, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.models import Scope, User
from core.errors import ForbiddenError, RefusedError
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


class EditForm(ActionForm):
    """Starts from its subject's values, where it has a subject."""

    def prepare(self) -> None:
        if self.subject:
            self.start_from_subject()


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

    def refusal(self, user: User, subject: tuple[Any, ...]) -> RefusedError | None:
        """Why it cannot be taken now. Raises if it is not this user's to take at all."""
        try:
            self.service.check(user, *subject)
        except ForbiddenError:
            raise
        except RefusedError as error:
            return error
        return None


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

    def path(self, slug: str, subject: Model | None = None) -> str:
        """Of an action's page."""
        return reverse(f"{self.name}-action", args=[self.key_of(subject), slug] if subject else [slug])

    def find_action(self, slug: str) -> Action:
        for action in self.actions:
            if action.slug == slug:
                return action
        raise Http404

    def find_subject(self, user: User, key: object) -> tuple[Any, ...]:
        """The service's positional arguments after the actor. What the user may not see is not found."""
        return (get_object_or_404(self.visible(user), **{self.key: key}),) if self.visible else ()

    def offered(self, user: User, subject: Model) -> list[Action]:
        return [action for action in self.actions if action.service.allows(user, subject)]

    @property
    def route(self) -> str:
        if self.visible is None:
            return f"{self.prefix}/"
        return f"{self.prefix}/<{'int' if self.key == 'pk' else 'slug'}:key>/"


def general_path(slug: str, **initial: object) -> str:
    """The page of an action that has no subject, with these fields filled in."""
    return reverse("general-action", args=[slug], query=initial)
