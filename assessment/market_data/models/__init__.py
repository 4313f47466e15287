# ruff: noqa: F401 (the feature's models, by one import)
from assessment.market_data.models.clearings import Clearing
from assessment.market_data.models.daily_figures import (
    DAILY_FIGURES,
    DailyFigures,
    PartyUsage,
    ProductionDay,
    PublishedPrices,
    TradingDay,
)
from assessment.market_data.models.sessions import DataSet, StoredSession
from assessment.market_data.models.uploads import KEPT_FOR, HeldFile, Upload
