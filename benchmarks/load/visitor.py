"""One voting member at a browser, who opens each form before posting it."""

import re
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

import requests

from accounts import clock
from accounts.models import User
from benchmarks.load.data.writer import CONTENT
from benchmarks.load.sites import browser
from benchmarks.measuring import timed
from core.web.views import as_form_data
from rfc.forms.operations import OperationRows

TIMEOUT_SECONDS = 120
TOKEN = re.compile(r'name="csrfmiddlewaretoken" value="(\w+)"')


class UnexpectedError(Exception):
    pass


class Visitor:
    def __init__(self, address: str, user: User, session: str, motions: Mapping[int, Sequence[str]]) -> None:
        """`motions` has each ballot's references."""
        self.user, self.motions, self._address, self._browser = user, motions, address, browser()
        self._browser.cookies["sessionid"] = session
        self._browser.headers["Connection"] = "close"  # or gunicorn may close an idle one just as it is used
        self.times: list[float] = []
        self.errors: list[str] = []
        self.submitted: list[tuple[str, str]] = []  # the reference that the site gave, and the title
        self.voted: list[tuple[str, str]] = []  # the reference, and the choice

    def work(self) -> None:
        """Half of the users begin with the vote, so that both kinds of writing meet."""
        for ballot in self.motions:
            for job in (self._submit, self._vote)[:: 1 if self.user.pk % 2 else -1]:
                try:
                    job(ballot)
                except (UnexpectedError, requests.RequestException) as error:
                    self.errors.append(f"{self.user}: {error}")

    def _submit(self, turn: int) -> None:
        """For a window that nobody has used yet, so that the first submissions race to store it."""
        title, go_live = f"From {self.user}, turn {turn}", clock.today() + timedelta(1000)
        content = CONTENT | {"title": title, "algorithm": "day_ahead", "go_live": str(go_live), "do": "submit"}
        form = dict(as_form_data(content).lists()) | dict(OperationRows.as_data(CONTENT["operations"]).lists())
        path = self._post("/requests/new/", "/requests/new/", form, "The request is submitted")
        self.submitted.append((path.split("/")[-2], title))

    def _vote(self, ballot: int) -> None:
        choices = {each: ("against", "abstain")[(self.user.pk + n) % 2] for n, each in enumerate(self.motions[ballot])}
        form = {"ballot": ballot, "next": ballot} | {f"{ballot}-{each}": choice for each, choice in choices.items()}
        self._post(f"/ballots/{ballot}/", "/ballots/vote/", form, "Your votes are recorded")
        self.voted += choices.items()

    def _post(self, page: str, action: str, form: dict[str, Any], confirmation: str) -> str:
        """The path that it leads to."""
        # The page's own token, which also tells this showing of the form from the last.
        form |= {"csrfmiddlewaretoken": TOKEN.findall(self._ask("GET", page, 200).text)[0]}
        path = self._ask("POST", action, 302, data=form).headers["Location"]
        if confirmation not in self._ask("GET", path, 200).text:
            raise UnexpectedError(f"{path} did not say “{confirmation}”.")
        return path

    def _ask(self, method: str, path: str, status: int, **more: Any) -> requests.Response:
        options = {"allow_redirects": False, "timeout": TIMEOUT_SECONDS, **more}
        seconds, answer = timed(self._browser.request, method, self._address + path, **options)
        self.times.append(seconds)
        if answer.status_code != status:
            raise UnexpectedError(f"{method} {path} answered {answer.status_code}.")
        return answer
