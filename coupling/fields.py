"""The kinds of value that sessions and changes are made of. The bounds also keep out NaN and infinity."""

from typing import Annotated, Literal

from msgspec import Meta

from coupling import limits

PRINTABLE = r"\A[^\x00-\x1f\x7f\ud800-\udfff]*\Z"

Name = Annotated[str, Meta(min_length=1, max_length=200, pattern=PRINTABLE)]
Price = Annotated[float, Meta(ge=-limits.PRICE, le=limits.PRICE)]
Volume = Annotated[float, Meta(ge=0, le=limits.VOLUME)]
SignedVolume = Annotated[float, Meta(ge=-limits.VOLUME, le=limits.VOLUME)]
Loss = Annotated[float, Meta(ge=0, lt=1)]
Tariff = Annotated[float, Meta(ge=0, le=limits.PRICE)]
Ratio = Annotated[float, Meta(ge=0, le=1)]
Efficiency = Annotated[float, Meta(ge=0.01, le=1)]
# A float, because data tools write period 3 as 3.0.
Count = Annotated[float, Meta(ge=1, le=100, multiple_of=1)]
MeritNumber = Annotated[float, Meta(ge=0, le=limits.MERIT_NUMBER, multiple_of=1)]
Money = Annotated[float, Meta(ge=0, le=limits.MONEY)]
Tick = Annotated[float, Meta(ge=1e-6, le=1_000)]
Factor = Annotated[float, Meta(ge=-100, le=100)]
ReserveProduct = Literal["afrr_up", "afrr_down", "mfrr_up", "mfrr_down"]
