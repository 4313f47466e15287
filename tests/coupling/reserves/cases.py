"""Tiny markets for balancing capacity, written out. Arrays of a solution are indexed by these constants."""

from tests.coupling.markets import line, two_zones

AFRR_UP, AFRR_DOWN, MFRR_UP, MFRR_DOWN = range(4)
A, B, C = range(3)


def want(volume, zone="A", product="afrr_up", period=1, **more):
    return {"zone": zone, "product": product, "period": period, "volume": volume} | more


def offer(price, volume, zone="A", product="afrr_up", period=1, **more):
    return want(volume, zone, product, period, price=price, **more)


def reserves(demand, offers, **more):
    return {"reserve_demand": demand, "reserve_offers": offers} | more


def border(in_b, product="afrr_up", **rules):
    """100 MW from A to B are worth 40 each to energy. B wants 30 MW of reserve, which costs 5 in A."""
    offers = [offer(5, 80, "A", product), offer(in_b, 80, "B", product)]
    lines = [line([100], [100], **{"reserve_share": 0.5} | rules)]
    return two_zones() | reserves([want(30, "B", product)], offers, lines=lines)


def rivals(*products, **rules):
    """Each product is wanted across the same 20 MW from A to B, and is worth 10 more there."""
    demand, offers = [], []
    for product in products:
        provider, receiver = "AB" if product.endswith("up") else "BA"
        demand.append(want(20, receiver, product))
        offers += [offer(5, 50, provider, product), offer(15, 50, receiver, product)]
    return reserves(demand, offers, zones="AB", lines=[line([100], [100], reserve_share=0.2, **rules)])
