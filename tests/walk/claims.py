"""What a message of success claims is stored."""

import re
from datetime import date
from itertools import product

from accounts import clock
from accounts.models import Party, PolicyVersion
from changegate.pages.policies import POLICY_FORMS

MAY_CHANGE_NOTHING = ("vote", "give-proxy")  # they can confirm what stands
POLICIES = {form.policy.name: form.policy for form in POLICY_FORMS.values()}


def assert_stored(sent, message, recorded):
    assert recorded or sent.slug in MAY_CHANGE_NOTHING, f"“{message}” with no event"
    if sent.slug == "vote":
        _votes(sent, message)
    elif sent.slug == "record-votes":
        _entries(sent, message)
    elif sent.slug in ("confirm-votes", "contest-votes"):
        _answers(sent)
    elif sent.slug in ("give-proxy", "revoke-proxy"):
        holders = [each.holder_id for each in sent.subject.proxies.filter(giver=sent.user.party)]
        assert len(holders) == (sent.slug == "give-proxy")
        assert "holder" not in sent.typed or holders == [int(sent.typed["holder"])]
    elif sent.slug.startswith("set-"):
        _setting(sent)
    elif sent.slug == "postpone":
        sent.subject.refresh_from_db()
        assert sent.typed.get("go_live") in (None, str(sent.subject.go_live))


def _votes(sent, message):
    """Every vote that was sent is either the party's standing one, or named as not taken."""
    refused = message.partition("Recorded:")[0] if message.startswith("Not taken") else ""
    for name, choice in sent.typed.items():
        reference, _, party = name.partition("-for-")
        party = Party.objects.get(pk=party or sent.user.party_id)
        as_proxy = f", as proxy for {party}" if party != sent.user.party else ""
        if f"on {reference}{as_proxy}, because" in refused:
            continue
        [motion] = [each for each in sent.subject.motions.all() if each.reference == reference]
        votes = motion.votes.filter(party=party).order_by("sequence")
        own = votes.filter(cast_by__party=party).last()
        assert (own or votes.last()).choice == motion.choices()[party.pk] == choice, message
        assert own or as_proxy, f"“{message}”, but the party has no vote of its own"


def _entries(sent, message):
    """Every entry for a named party either stands as recorded, or is named as not taken."""
    ballot = sent.subject
    for motion, (party, name) in product(ballot.motions.all(), ballot.parties.items()):
        choice = sent.typed.get(f"{motion.reference}-{party}")
        if choice and f"for {name} on {motion.reference}, because" not in message:
            latest = motion.votes.filter(party=party).last()
            assert (latest.choice, latest.cast_by) == (choice, sent.user), message


def _answers(sent):
    """What a party confirms or contests becomes its own vote."""
    for motion in sent.subject.motions.all():
        votes = list(motion.votes.filter(party=sent.user.party))
        if sent.slug == "confirm-votes" and votes:
            assert not (votes[-1].contest_by and votes[-1].contest_by >= clock.today())
        elif choice := sent.typed.get(motion.reference):
            assert votes[-1].choice == choice


def _setting(sent):
    """It is the one in force on its first day, whatever else is scheduled."""
    version = PolicyVersion.objects.order_by("pk").last()
    assert version.starts_on == date.fromisoformat(sent.typed["starts_on"])
    assert POLICIES[version.name].on(version.algorithm, version.starts_on).number == version.version
    for name in sent.typed.keys() & version.values.keys():
        assert re.sub(r"\.0$", "", str(version.values[name])) == str(sent.typed[name])
