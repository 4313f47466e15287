"""Every action of every app, by the kind of subject that it acts on."""

from dataclasses import replace

from accounts import actions as accounts
from assessment import actions as assessment
from assessment.impact import actions as impact
from assessment.monitoring import actions as monitoring
from core.action import Place
from corrective import actions as corrective
from rfc import actions as rfc
from roadmap import actions as roadmap
from transparency import actions as transparency
from voting import actions as voting

APPS = (accounts, rfc, assessment, voting, roadmap, corrective, transparency)

# The subjects that several apps act on, with their actions in the order of their buttons.
SHARED = {
    "request": [
        *impact.ON_REQUEST,
        *voting.ON_REQUEST,
        transparency.PUBLISH,
        *roadmap.ON_REQUEST,
        *corrective.ON_REQUEST,
        *rfc.ON_REQUEST,
    ],
    "window": [*impact.ON_WINDOW, *voting.ON_WINDOW, *rfc.ON_WINDOW],
    "ballot": [*voting.ON_BALLOT, transparency.PUBLISH],
    "party": [*accounts.ON_PARTY, *voting.ON_PARTY],
    "breach": [corrective.FIND, *monitoring.BREACH.actions],
    "assessment": [corrective.FIND, *impact.ASSESSMENT.actions],
    "measure": [*transparency.ON_MEASURE, *corrective.MEASURE.actions],
}

GENERAL = Place("general", "actions", [action for app in APPS for action in app.GENERAL])
PLACES = {GENERAL.name: GENERAL} | {
    place.name: replace(place, actions=SHARED.get(place.name, place.actions)) for app in APPS for place in app.PLACES
}
