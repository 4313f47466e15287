from core.web.lists import DayFilter, ListFilter, Order


class SessionList(ListFilter):
    nouns = ("session",)
    orders = {
        "earliest": Order("Earliest first", "delivery_day", "pk"),
        "latest": Order("Latest first", "-delivery_day"),
    }

    since = DayFilter("delivery_day", "gte", label="From")
    until = DayFilter("delivery_day", "lte", label="To")
