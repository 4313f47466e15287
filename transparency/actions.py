from accounts.action import Action
from transparency.services import publish

PUBLISH = Action(
    "publish",
    "Publish",
    publish,
    explanation="Each decision, its reasons, the parties' votes and the assessment report go on the public pages "
    "(Art. 19(11)). This cannot be undone. No person is named, and no order or type I request is shown.",
    done="Published.",
)
