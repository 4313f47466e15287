from roadmap.models.research import Comparison, FollowUp, Programme, Round, Solution
from roadmap.models.roadmap import Edition, Entry, Line, Preliminary, Workshop, in_order

__all__ = [
    "Comparison",
    "Edition",
    "Entry",
    "FollowUp",
    "Line",
    "Preliminary",
    "Programme",
    "Round",
    "Solution",
    "Workshop",
    "in_order",
]
