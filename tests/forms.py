"""A browser with no scripts. It keeps each page that it opened, so that a form can be sent again, or late."""

from html.parser import HTMLParser

from django.test import Client

from tests.world import PASSWORD


class _Forms(HTMLParser):
    """Each posted form's address, and what a browser would send of it untouched."""

    def __init__(self, html):
        super().__init__()
        self.found, self._fields, self._name, self._in_text = [], {}, None, False
        self.feed(html)

    def handle_starttag(self, tag, pairs):
        given = dict(pairs)
        if tag == "form":
            self._fields = {}
            if given.get("method") == "post":
                self.found.append((given.get("action"), self._fields))
        elif tag in ("select", "textarea"):
            self._name, self._in_text, self._first = given["name"], tag == "textarea", "multiple" not in given
            self._fields[self._name] = [""] * self._in_text
        elif tag == "option" and ("selected" in given or self._first):
            self._fields[self._name], self._first = [given["value"]], False
        elif tag == "input" and given.get("type") != "file" and "disabled" not in given:
            ticked = given.get("type") in ("checkbox", "radio")
            if "checked" in given or not ticked:
                self._fields.setdefault(given["name"], []).append(given.get("value") or "on" * ticked)

    def handle_data(self, text):
        if self._in_text:
            self._fields[self._name] = [text.removeprefix("\n")]

    def handle_endtag(self, tag):
        self._in_text = False


class Page:
    def __init__(self, client, response):
        self._client, self.response, self.text = client, response, response.text
        self.address = response.wsgi_request.get_full_path()

    @property
    def messages(self):
        return [(each.level_tag, each.message) for each in self.response.context["messages"]]

    @property
    def forms(self):
        return [form for form in _Forms(self.text).found if form[0] != "/accounts/logout/"]

    @property
    def fields(self):
        return self.forms[-1][1]

    def send(self, headers=None, **typed):
        """The page's last form, with these changes."""
        action, fields = self.forms[-1]
        answer = self._client.post(action or self.address, fields | typed, headers=headers, follow=True)
        return Page(self._client, answer)


class Browser:
    def __init__(self, user=None):
        self.client = Client(enforce_csrf_checks=True)
        if user:
            self.client.force_login(user)

    def open(self, path):
        return Page(self.client, self.client.get(path, follow=True))

    def lapse(self):
        del self.client.cookies["sessionid"]

    def sign_in(self, user, page=None):
        return (page or self.open("/accounts/login/")).send(username=user.username, password=PASSWORD)
