from coupling.auction.production import pieces, polishing, relaxation, search, working_set


def treat_as_large(monkeypatch):
    """Use on a small day all that otherwise waits for a large one."""
    monkeypatch.setattr(pieces, "FEW_SEGMENTS", 0)
    monkeypatch.setattr(pieces, "FIRST_PIECES", 1)
    monkeypatch.setattr(polishing, "PATIENCE", 4)
    monkeypatch.setattr(relaxation, "MANY_PLACES", 0)
    monkeypatch.setattr(working_set, "FEW_COLUMNS", 0)
    monkeypatch.setattr(search, "NODES_BEFORE_CARE", 2)
