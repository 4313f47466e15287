from coupling.auction.heuristics import local_search, schedule
from coupling.auction.model import pieces, relaxation, working_set
from coupling.auction.search import price_turns


def treat_as_large(monkeypatch):
    """Use on a small day all that otherwise waits for a large one."""
    monkeypatch.setattr(pieces, "FEW_SEGMENTS", 0)
    monkeypatch.setattr(pieces, "FIRST_PIECES", 1)
    monkeypatch.setattr(local_search, "PATIENCE", 4)
    monkeypatch.setattr(relaxation, "MANY_PLACES", 0)
    monkeypatch.setattr(working_set, "FEW_COLUMNS", 0)
    monkeypatch.setattr(schedule, "NODES_BEFORE_CARE", 2)
    monkeypatch.setattr(price_turns, "LARGE_SHARE", 0.2)
