"""The States that the template starts from, and against which a population is checked."""

from typing import NamedTuple

from coupling.files.tabular.kinds import plain

SOURCE = "Eurostat's rounded figures for 1 January 2024, as Wikipedia's list of EU States by population quotes them"


class Known(NamedTuple):
    name: str
    population: int
    other_names: tuple[str, ...]


STATES = [
    Known("Austria", 9_158_800, ("AT",)),
    Known("Belgium", 11_832_000, ("BE",)),
    Known("Bulgaria", 6_445_500, ("BG",)),
    Known("Croatia", 3_862_000, ("HR",)),
    Known("Cyprus", 933_500, ("CY",)),
    Known("Czechia", 10_900_600, ("CZ", "Czech Republic")),
    Known("Denmark", 5_961_200, ("DK",)),
    Known("Estonia", 1_374_700, ("EE",)),
    Known("Finland", 5_603_900, ("FI",)),
    Known("France", 68_402_000, ("FR",)),
    Known("Germany", 83_445_000, ("DE",)),
    Known("Greece", 10_397_200, ("GR", "EL")),
    Known("Hungary", 9_584_600, ("HU",)),
    Known("Ireland", 5_343_800, ("IE", "Republic of Ireland")),
    Known("Italy", 58_989_700, ("IT",)),
    Known("Latvia", 1_871_900, ("LV",)),
    Known("Lithuania", 2_885_900, ("LT",)),
    Known("Luxembourg", 672_100, ("LU",)),
    Known("Malta", 563_000, ("MT",)),
    Known("Netherlands", 17_942_900, ("NL", "The Netherlands")),
    Known("Poland", 36_621_000, ("PL",)),
    Known("Portugal", 10_639_700, ("PT",)),
    Known("Romania", 19_064_400, ("RO",)),
    Known("Slovakia", 5_424_700, ("SK", "Slovak Republic")),
    Known("Slovenia", 2_123_900, ("SI",)),
    Known("Spain", 48_610_500, ("ES",)),
    Known("Sweden", 10_551_700, ("SE",)),
]
_BY_NAME = {plain(name): state for state in STATES for name in (state.name, *state.other_names)}


def known(name: str) -> Known | None:
    return _BY_NAME.get(plain(name))
