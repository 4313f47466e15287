"""The limits under a measure and how they were kept, as far as one user may know it."""

from typing import Any

from accounts.models import User
from assessment.market_data.reported_usage import FEATURES, REPORTED, functionality_of
from core.web.charts import chart
from corrective import usage
from corrective.models import Limit, Measure, Stage
from corrective.rules import kinds


def seen_by(user: User, measure: Measure) -> dict[str, Any]:
    """NEMOs compete, and a limit gives away the usage that it was worked out from. So each sees only its own."""
    provisional = measure.stage in (Stage.PROPOSED, Stage.ACCEPTED)
    limits = (
        usage.shared(measure) if provisional else measure.limits.select_related("party").prefetch_related("excesses")
    )
    daily = usage.while_in_force(measure)
    return {
        "overall": [
            {"functionality": key, "name": REPORTED[key], "most": most, "is_feature": key in FEATURES}
            for key, most in kinds.party_limits(measure.request.operations).items()
        ],
        "is_shared": bool(kinds.shared_limits(measure.request.operations)),
        "provisional": provisional,
        "limits": [_limit(limit, daily) for limit in limits if user.oversees or limit.party_id == user.party_id],
    }


def _limit(limit: Limit, daily: usage.Daily) -> dict[str, Any]:
    days = daily.get((limit.functionality, limit.party_id), {})
    title = f"{limit.party}: {limit.name}"
    return {
        "party": limit.party.name,
        "functionality": limit.functionality,
        "name": limit.name,
        "effective_usage": limit.usage,
        "effective_usage_of": REPORTED[functionality_of(limit.functionality)],
        "most": limit.most,
        "days_checked": len(days),
        "excesses": [
            {"day": excess.day, "usage": excess.usage, "remedy": excess.remedy}
            for excess in (limit.excesses.all() if limit.pk else ())
            if excess.stands
        ],
        "chart": chart("lines", title, "In a session", days, {"Usage": days.values()}, {"Limit": limit.most})
        if any(days.values())
        else None,
    }
