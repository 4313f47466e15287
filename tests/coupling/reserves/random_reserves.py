"""Tiny sessions with balancing capacity, drawn at random."""

from itertools import combinations

from coupling.files.session_reader import session_from_data
from coupling.reserves import PRODUCTS
from tests.coupling.random_markets import Draw


class ReserveDraw(Draw):
    """`divisible` leaves out every order that could be rejected in the money."""

    def __init__(self, seed, *, divisible=False, **options):
        super().__init__(seed, **options)
        self.divisible, self.names = divisible, ["A", "B", "C"][: self.pick([1, 2, 2, 3, 3, 3])]
        self.products = self.subset(PRODUCTS, 0.6)

    def subset(self, options, probability):
        return [each for each in options if self.chance(probability)] or [self.pick(options)]

    def document(self):
        data = super().document()
        if self.divisible:
            data |= {"blocks": [], "complex": []}
            data["lines"] = [line | {"loss": 0} for line in data["lines"]]
        for zone in data["zones"]:
            zone |= self.some(0.3, reserve_substitution=self.subset(["up", "down"], 0.7)) | self.preferences()
        for line in data["lines"]:
            line |= {"reserve_share": self.pick([0.1, 0.5, 1])} | self.border_rules()
        for region in data["flow_based"]:
            pairs = self.subset(list(combinations(self.names, 2)), 0.8)
            borders = [{"from": start, "to": end} | self.border_rules() for start, end in pairs]
            region |= {"reserve_share": self.pick([0, 0.3, 1])} | self.some(0.7, reserve_borders=borders)
        places = [
            {"zone": zone, "product": product, "period": period + 1}
            for zone in self.names
            for product in self.products
            for period in range(self.periods)
        ]
        offers = [self.offer(place) for place in places * 2 if self.chance(0.7)]
        return data | {
            "reserve_demand": [place | {"volume": self.series(2, 25)[0]} for place in self.subset(places, 0.7)],
            "reserve_offers": offers + ([] if self.divisible else self.block_offers(places, data["blocks"])),
            "reserve_sharing": self.agreements(),
            "reserve_procurement": [self.procurement(name) for name in "LM" if self.chance(0.25)],
        }

    def preferences(self):
        order = self.random.permutation(PRODUCTS).tolist()
        return self.some(0.15, reserve_products=self.subset(PRODUCTS, 0.6), reserve_priority=order)

    def border_rules(self):
        return self.preferences() | self.some(0.3, reserve_limit=6, reserve_common=True)

    def offer(self, place):
        length = 2 if place["period"] < self.periods and self.chance(0.2) else 1
        price = self.pick([0, 20, 40]) if self.coarse else self.series(-2, 60)[0]
        return place | {"length": length, "price": price, "volume": self.series(5, 30)[0]}

    def block_offers(self, places, blocks):
        blocks = [block for block in blocks if "loop" not in block]
        offers, parents = [], [block["id"] for block in blocks]
        for number in range(self.pick([0, 1, 2, 3])):
            offer = self.offer(self.pick(places)) | {"id": f"R{number}", "min_ratio": self.pick([0, 0.5, 1])}
            offer |= self.some(0.6, group=self.pick("GGH"))
            if number == 0 and blocks and self.chance(0.3):
                offer["child"] = blocks[0]["id"]
            elif parents:
                offer |= self.some(0.3, parent=self.pick(parents))
            offers.append(offer)
            parents.append(offer["id"])
        return offers

    def agreements(self):
        pairs = [(one, other) for one in self.names for other in self.names if one != other and self.chance(0.15)]
        return [
            {"provider": one, "receiver": other, "product": self.pick(self.products), "volume": self.series(0, 12)}
            for one, other in pairs
        ]

    def procurement(self, name):
        limits = self.pick([{"min": self.series(0, 20)}, {"max": self.series(0, 20)}])
        return {"id": name, "zones": self.subset(self.names, 0.5), "products": self.subset(PRODUCTS, 0.5)} | limits


def reserve_document(seed, **options):
    return ReserveDraw(seed, **options).document()


def reserve_market(seed, **options):
    return session_from_data(reserve_document(seed, **options))
