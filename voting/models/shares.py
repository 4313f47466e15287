"""The parties' shares of the States' votes."""

from typing import Any

from django.db import models

from accounts.models import Algorithm, MemberState, Party
from voting.rules.tally import COLLEGES


class VoteShare(models.Model):
    """A party's part of one State's vote within a college, until a later row takes its place. A share of 0 ends it."""

    algorithm = models.CharField(max_length=20, choices=Algorithm)
    college = models.CharField(max_length=20, choices=COLLEGES)
    party = models.ForeignKey(Party, models.PROTECT, related_name="vote_shares")
    state = models.ForeignKey(MemberState, models.PROTECT, related_name="+")
    share = models.CharField(max_length=40)
    starts_on = models.DateField(null=True, help_text="None if it has always held.")

    class Meta:
        ordering = ["state__name", "party__name", "college", models.F("starts_on").asc(nulls_first=True)]
        constraints = [
            models.UniqueConstraint(
                name="one_share_a_day", fields=["algorithm", "college", "party", "state", "starts_on"]
            ),
            models.UniqueConstraint(
                name="one_first_share",
                fields=["algorithm", "college", "party", "state"],
                condition=models.Q(starts_on=None),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.state}: {self.share}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self.college:
            [self.college] = self.party.colleges
        super().save(*args, **kwargs)
