import pytest

from core.web.views import as_form_data
from rfc.forms.operations import OperationRows

ZONES = ("FR", "ES", "DE-LU", "DE", "LU-FR", "IT North")


def row(**typed):
    data = {"op": "shorten_mtu", "op0-mtu_minutes": 15} | {f"op0-{name}": value for name, value in typed.items()}
    return OperationRows(as_form_data(data), ZONES).forms[0]


@pytest.mark.parametrize(
    ("typed", "borders"),
    [
        ("FR / ES\r\n\r\n fr-es \r\nES, DE-LU", (("FR", "ES"), ("ES", "DE-LU"))),
        ("DE-LU-ES", (("DE-LU", "ES"),)),
        ("IT North FR", (("IT North", "FR"),)),
        ("FR <-> ES", (("FR", "ES"),)),
        ("FR / Gone", (("FR", "Gone"),)),
    ],
)
def test_borders_are_read_as_people_write_them(typed, borders):
    form = row(borders=typed)
    assert form.is_valid(), form.errors
    assert form.operation().borders == borders


@pytest.mark.parametrize(
    ("typed", "field", "message"),
    [
        ({"borders": "FR"}, "borders", "“FR” does not name two known zones"),
        ({"borders": "DE-LU-FR"}, "borders", "Write a border as FR / ES"),
        ({"borders": "FR / FR"}, "borders", "FR at both ends"),
        ({"zones": ["FR"], "except_zones": ["ES"]}, "except_zones", "Tick either"),
    ],
)
def test_a_place_that_is_not_clear_is_refused_beside_its_field(typed, field, message):
    assert message in row(**typed).errors[field][0]
