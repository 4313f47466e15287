// A double click must not send a form twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (Date.now() - Number(form.dataset.sentAt || 0) < 1500) event.preventDefault();
  else form.dataset.sentAt = Date.now();
});

// Signing in again, in another tab, voids the token in this page. The cookie has the present one.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  const token = document.cookie.match(/(?:^|; )csrftoken=(\w+)/);
  if (token && detail.verb === "post") detail.parameters.csrfmiddlewaretoken = token[1];
});

// A preview, or a part that keeps itself up to date, must not fail in silence.
function showLostTouch({ detail }) {
  const notice = document.querySelector(".lost-touch");
  const cause = detail.xhr.status === 401 ? "signed-out" : "other";
  for (const text of notice.querySelectorAll("[data-cause]")) text.hidden = text.dataset.cause !== cause;
  notice.hidden = Boolean(detail.successful);
}
document.addEventListener("htmx:afterOnLoad", showLostTouch);
document.addEventListener("htmx:sendError", showLostTouch);

// The Back button may fetch a page anew, with a new token, and fill its forms again. They keep their first key.
const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
if (cameBack && history.state?.formKey) {
  for (const form of document.querySelectorAll("form[method=post]")) {
    const blank = Object.assign(document.createElement("input"), { type: "hidden", name: "form_key" });
    (form.elements.form_key ?? form.appendChild(blank)).value ||= history.state.formKey;
  }
} else if (document.body.dataset.method === "GET") {
  // Not on the answer to a form, which the browser would then fetch empty.
  history.replaceState({ formKey: document.querySelector("[name=csrfmiddlewaretoken]").value }, "");
}

// A menu of actions opens and closes without a script. With one, Escape or a click elsewhere closes it too.
document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
});
document.addEventListener("keydown", ({ key }) => {
  const menu = key === "Escape" && document.querySelector(".menu[open]");
  if (!menu) return;
  menu.open = false;
  menu.querySelector("summary").focus();
});
