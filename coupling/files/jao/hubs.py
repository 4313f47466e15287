"""The virtual hubs of the Core and Nordic domains. Each stands for one end of a cable, or of a border."""

from typing import NamedTuple

from coupling.files.tabular.kinds import plain


class End(NamedTuple):
    zone: str
    hub: str = ""  # none where the zone lies in no flow-based region


LINKS = (
    (End("BE", "ALBE"), End("DE", "ALDE")),
    (End("DK1", "DK1_SK"), End("NO2", "NO2_SK")),
    (End("DK1", "DK1_KS"), End("SE3", "SE3_KS")),
    (End("DK1", "DK1_SB"), End("DK2", "DK2_SB")),
    (End("FI", "FI_FS"), End("SE3", "SE3_FS")),
    (End("SE3", "SE3_SWL"), End("SE4", "SE4_SWL")),
    (End("DK1", "DK1_DE"), End("DE", "DE_DK1_VH")),
    (End("DK1", "DK1_CO"), End("NL", "NL_DK1_COBRA")),
    (End("DK2", "DK2_KO"), End("DE", "DE_DK2_BigHub")),
    (End("NO2", "NO2_NK"), End("DE", "DE_NO2_BigHub")),
    (End("NO2", "NO2_ND"), End("NL", "NL_NO2_NorNed")),
    (End("SE4", "SE4_BC"), End("DE", "DE_SE4_Baltic")),
    (End("SE4", "SE4_SP"), End("PL", "PL_SE4_SwePol")),
    (End("SE4", "SE4_NB"), End("LT")),
    (End("FI", "FI_EL"), End("EE")),
    (End("PL", "PL_LT_BigHub"), End("LT")),
    (End("RO", "RO_BG_VH"), End("BG")),
)
_HUBS = frozenset(plain(end.hub) for link in LINKS for end in link if end.hub)


def is_virtual(zone: str) -> bool:
    return plain(zone) in _HUBS
