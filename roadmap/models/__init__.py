# ruff: noqa: F401 (Django finds an app's models here)
from roadmap.models.research import Comparison, FollowUp, Programme, Round, Solution
from roadmap.models.roadmap import Edition, Entry, Line, Preliminary, Workshop, in_order
