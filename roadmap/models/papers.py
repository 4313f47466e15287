"""What an edition and a programme share: each is of one algorithm and year, and is agreed by ballot."""

from datetime import date
from typing import Any

from django.db import models

from accounts import clock
from accounts.models import Algorithm
from voting.models import UNDER_WAY, Ballot, Motion

AGREED = models.Q(ballots__state=Ballot.State.CLOSED, ballots__motions__result=Motion.Result.CARRIED)


class Paper(models.Model):
    algorithm = models.CharField(max_length=20, choices=Algorithm)
    year = models.PositiveSmallIntegerField()
    ballots = models.ManyToManyField(Ballot, related_name="+")

    class Meta:
        abstract = True

    @classmethod
    def agreed(cls, **conditions: Any) -> models.QuerySet[Any]:
        """The latest year first."""
        return cls._default_manager.filter(AGREED, **conditions).order_by("-year", "algorithm")

    @property
    def agreed_on(self) -> date | None:
        for ballot in self.ballots.all():  # not filtered, so that a list can prefetch them
            carried = any(motion.result == Motion.Result.CARRIED for motion in ballot.motions.all())
            if carried and ballot.state == Ballot.State.CLOSED and ballot.closed_at:
                return clock.day_of(ballot.closed_at)
        return None

    @property
    def on_a_ballot(self) -> bool:
        return any(ballot.state in UNDER_WAY for ballot in self.ballots.all())

    @property
    def standing(self) -> tuple[str, str]:
        """A badge's value and label."""
        if self.agreed_on:
            return "accepted", "Agreed"
        if self.on_a_ballot:
            return "voting", "On a ballot"
        return "draft", "Not agreed" if self.ballots.exists() else "Draft"
