"""What every page must pass."""

from axe_playwright_python.base import AXE_SCRIPT

NARROWEST = {"width": 320, "height": 740}  # WCAG 1.4.10
DESKTOP = {"width": 1280, "height": 800}
AXE = """async () => {
    const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
    const { violations } = await axe.run({ runOnly, resultTypes: ["violations"], preload: false });
    return violations.map(({ id, help, nodes }) => `${id}: ${help}: ${nodes[0].html.slice(0, 200)}`);
}"""
BEYOND_AXE = """() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const unlinked = (errors) => !errors.id || !all(`[aria-describedby~="${errors.id}"]`).length;
    const juts = (each) => each.getBoundingClientRect().right > innerWidth && !each.parentElement.closest(".scrolls");
    const widest = () => all("main *").find(juts)?.outerHTML.slice(0, 200);
    return [
        ...(document.documentElement.scrollWidth > innerWidth ? [`it scrolls sideways: ${widest()}`] : []),
        ...(all("h1").length === 1 ? [] : ["it needs exactly one h1"]),
        ...all(".field > .errorlist").filter(unlinked).map((each) => `no field has the error ${each.textContent}`),
        ...all("a[href^='#']").filter((a) => !document.getElementById(a.hash.slice(1))).map((a) => `no ${a.hash}`),
    ];
}"""


def faults_of(page, axe=True):
    """At the page's present width."""
    if axe and not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    return page.evaluate(BEYOND_AXE) + (page.evaluate(AXE) if axe else [])
