"""A person at a browser, who finds things by their labels."""

from playwright.sync_api import expect

PHONE = {"viewport": {"width": 375, "height": 740}}


class Visitor:
    def __init__(self, context):
        self.page, self.errors = context.new_page(), []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("response", lambda answer: answer.status >= 500 and self.errors.append(answer.url))
        self.page.on("console", lambda line: "Content Security" in line.text and self.errors.append(line.text))
        self.main = self.page.locator("main")

    def go(self, path):
        self.page.goto(path)
        return self

    def follow(self, name):
        menu = self.main.locator("details.menu:not([open])")
        in_the_menu = menu.get_by_role("link", name=name, include_hidden=True).count()
        if in_the_menu and not self.main.get_by_role("link", name=name, exact=True).count():
            menu.locator("summary").click()
        return self._click(self.main.get_by_role("link", name=name).first)

    def opens(self, *names):
        """From the menu."""
        for name in names:
            self._click(self.page.get_by_role("banner").get_by_role("link", name=name).last)
        return self

    def _click(self, link):
        link.click()
        self.page.wait_for_load_state()  # or the next step could come before the page's scripts
        return self

    def press(self, name):
        folded = self.main.locator("details.offer:not([open])")
        is_step = folded.get_by_role("button", name=name, include_hidden=True).count()
        if is_step and not self.main.get_by_role("button", name=name).count():
            folded.get_by_text("Add another step").click()
        with self.page.expect_navigation():
            self.main.get_by_role("button", name=name).first.click()
        return self

    def _field(self, label):
        return self.main.get_by_label(label).and_(self.page.locator("input, select, textarea")).last

    def fill(self, values):
        for label, value in values.items():
            self._field(label).fill(str(value))
        return self

    def tick(self, *labels):
        for label in labels:
            self._field(label).check()
        return self

    def choose(self, label, option):
        self._field(label).select_option(label=option)
        return self

    def sees(self, text, seconds=20):
        expect(self.main).to_contain_text(text, timeout=seconds * 1000)
        return self

    def takes_up(self, step):
        """From the home page's list of what needs them."""
        return self.go("/")._click(self.main.locator(".steps").get_by_role("link", name=step).first)

    def writes(self, title, kind, go_live, purpose="Add, remove or change a product"):
        self.go("/requests/new/").tick(f"Type {kind}:", purpose)
        texts = ["General description", "Technical requirement", "Bidding zones", "Anticipated usage"]
        texts += ["Estimated impact", "Effect on other", "Risk assessment"]
        self.fill({"Title": title, "Expected go-live date": go_live} | dict.fromkeys(texts, "As agreed."))
        return self.choose("Cost category", "Common: all NEMOs and TSOs")

    def checks(self):
        self.takes_up("Check the request").tick("(a)", "(b) The", "(c)", "(f)", "(g)")
        return self.press("Check the request").sees("The check is recorded")

    def votes(self, choice="For"):
        self.go("/ballots/")
        for option in self.main.get_by_label(choice, exact=True).all():
            option.check()
        return self.press("Cast votes").sees("Your votes are recorded")
