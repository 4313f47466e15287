"""The terms in plain words. They quote no figure that the secretariat can change."""

from dataclasses import dataclass

from django.utils.text import slugify


@dataclass(frozen=True)
class Term:
    name: str
    meaning: str
    article: str = ""
    also: tuple[str, ...] = ()  # other words that pages use for it

    @property
    def slug(self) -> str:
        return slugify(self.name)


PEOPLE = (
    Term("NEMO", "A power exchange: a “nominated electricity market operator”."),
    Term("TSO", "A high-voltage grid operator: a “transmission system operator”."),
    Term("Originator", "The NEMO or TSO that asks for a change.", "2(3)"),
    Term("Secretariat", "Those who check and test the requests, run the ballots and publish the results."),
    Term("Decision body", "The NEMOs and TSOs, when they vote.", "19"),
    Term("ACER", "The European Union's Agency for the Cooperation of Energy Regulators."),
    Term("CACM", "Regulation (EU) 2015/1222 on capacity allocation and congestion management, the law on coupling."),
    Term("Arbitral tribunal", "The standing panel that rules on an escalation which talks have not settled."),
)

REQUESTS = (
    Term("Request for change", "A formal request to change an algorithm, or how it is used.", "13"),
    Term(
        "Type I",
        "A non-notifiable change. It harms no performance and does not matter to the market, so it is never published.",
        "14(3)(a)",
    ),
    Term(
        "Type II",
        "A fast-track change: an urgent one, such as a bug fix or a corrective measure. It ranks first.",
        "14(3)(b)",
    ),
    Term(
        "Type III",
        "A standard change. It may affect performance or the market, and is assessed with the others of its window.",
        "14(3)(c)",
    ),
    Term("Type IV", "A request for research. It leads to a prototype, and changes nothing in the market.", "14(3)(d)"),
    Term(
        "Go-live window",
        "A period, usually half a year, whose changes are tested and decided together. A standard request must be "
        "complete one whole window before its own begins, and is decided in that time.",
        "16",
    ),
    Term(
        "Ad-hoc window",
        "An extra go-live window, such as for an urgent change. It moves no other window's deadlines.",
        "16(4)",
    ),
    Term(
        "Legal requirement",
        "A change that the law itself demands. It ranks high, and cannot be rejected or put off past its binding date.",
        "14(2)",
    ),
    Term("Common proposal", "A request that all NEMOs, all TSOs, or both, make together.", "15(6)"),
    Term(
        "Priority",
        "The order in which requests are kept if not all fit: urgent ones, legal requirements, roadmap entries, and "
        "then the rest. Ties go by the nature of the change, and last by who was complete first.",
        "17(7) to (9)",
    ),
    Term("Roadmap", "The plan of major changes for at least two years, agreed each year.", "10"),
    Term(
        "Preliminary assessment",
        "An early test of a roadmap entry. Passing it raises the entry's priority among requests that otherwise tie.",
        "10(4)",
    ),
    Term("Prototype", "A trial version of the algorithm, which research compares with the one in production.", "11"),
)

ASSESSMENTS = (
    Term(
        "Impact assessment",
        "Past trading days are run again, without and with a change, and the times are held against the thresholds.",
        "18",
    ),
    Term(
        "Combined assessment",
        "All the requests of a go-live window, tested together. If they pass, all are proposed for acceptance.",
        "17(5)",
    ),
    Term(
        "Individual assessment",
        "One request, tested alone. It is made when the requests fail together, or on demand.",
        "17(6)",
        also=("assessed alone",),
    ),
    Term(
        "Historical scenario",
        "Past trading days as they were, with the changes that have already been accepted.",
        "18(3)",
        also=("historical",),
    ),
    Term(
        "Near-future scenario",
        "The same days, with each kind of order grown to the usage that is expected a year ahead.",
        "18(3)",
        also=("near future",),
    ),
    Term("Baseline", "The market that a change is compared with: the stored days, with the accepted changes applied."),
    Term(
        "Threshold",
        "A limit on how long the algorithm may take, or on how much a change may slow it. The secretariat sets them; "
        "Changegate's defaults are not the regulator's.",
        "18(2)",
    ),
    Term("First solution", "The first result that keeps every rule. An auction is timed up to this point.", "2(3)"),
    Term(
        "Extended time",
        "A longer run than the time limit allows. The surplus that it adds is what the limit costs.",
    ),
    Term(
        "Optimality gap",
        "The most surplus that any better solution could still add. It is zero once a result is proven to be the best.",
    ),
    Term(
        "Repeatability",
        "Whether a second run, on the same inputs and the same machine, gives the same prices, orders and flows.",
        "3(5)",
        also=("second run",),
    ),
    Term(
        "Projected time",
        "An estimate of how long the real algorithm would take: its own time on that day, scaled as the count of work "
        "changes. It was not measured.",
    ),
    Term(
        "Made-up rest of Europe",
        "Invented zones and orders that stand in for those which the market data lacks, so that a change is weighed "
        "against all the work. No line joins them to the real zones.",
    ),
    Term("Marginal", "So close to a threshold that chance could have put it on the other side."),
    Term(
        "99% confidence",
        "How far chance may have moved a rise. For a count of work, that is the sample of days and the made-up orders. "
        "For a measured time, it is the computer's own noise.",
    ),
    Term("Partial", "Said of figures from only some of the days, which were enough to show that a change fails."),
    Term(
        "Count of work",
        "The engine's own count of what it did. It is the same on every run, and so on every replay.",
        also=("work of clearing",),
    ),
    Term(
        "Stale",
        "Said of an assessment once something that it rests on has changed, such as its requests, the changes accepted "
        "before them, its market data, the thresholds or the engine version. It cannot support a vote.",
        "17(14)",
    ),
    Term("Replay", "Running a recorded test again, to check that the same inputs give the same result.", "21"),
)

DECISIONS = (
    Term("Motion", "What a ballot proposes for one request: such as to accept, reject, postpone or amend it.", "19(2)"),
    Term(
        "Qualified majority",
        "The default voting rule. It counts States and their populations, among NEMOs and again among TSOs. To "
        "abstain, or not to vote, withholds support.",
        "19(9)",
    ),
    Term("Vote share", "The part of a State's one vote that a party holds."),
    Term("Quorum", "The least turnout with which a ballot counts."),
    Term("Proxy", "Another party's right to vote for yours on one ballot. It cannot change a vote that you cast."),
    Term(
        "Consultation",
        "A period in which anyone may comment on a draft or a preliminary decision. It stops a request's clock.",
        "19(7)",
    ),
    Term(
        "Escalation",
        "What follows a failed motion or a challenge: talks, and then a ruling by the tribunal or the regulators.",
        "19(12)",
    ),
)

PERFORMANCE = (
    Term(
        "Functionality",
        "A feature whose use costs the algorithm time, such as block orders or flow-based constraints.",
        "2(3)",
        also=("functionalities",),
    ),
    Term("Effective usage", "How much of a functionality is used now: its mean count over the recent days.", "7(3)"),
    Term("Anticipated usage", "How much of a functionality is expected to be used a year ahead.", "7(4)"),
    Term("Usage range", "The most of each functionality that the algorithm can handle in time.", "7(5)"),
    Term("Scalability", "Whether the algorithm will stay fast enough as the market grows and changes.", "9"),
    Term(
        "Headroom",
        "How much slower the algorithm could become, and still keep to the thresholds.",
        also=("room for times to rise",),
    ),
    Term(
        "Breach",
        "The algorithm in production has missed its thresholds, or another rule. The regulators are told at once.",
        "8(2)",
        also=("breaches",),
    ),
    Term(
        "Corrective measure",
        "A last resort: a temporary limit, such as on a kind of order, that makes the algorithm fast enough again.",
        "12",
    ),
    Term(
        "Sharing rule",
        "How a limit on usage is split: the usage range, less a safeguard, in proportion to each party's own usage.",
        "12(9)",
    ),
    Term("Safeguard", "The part of the usage range that is held back when a limit is shared out.", "12(9)"),
)

MARKET = (
    Term("Day-ahead", "The daily auction that sets tomorrow's prices."),
    Term(
        "Intraday", "Trading after the day-ahead auction, until shortly before delivery: in auctions and continuously."
    ),
    Term("Continuous trading", "Intraday trading in which each order is matched as it arrives."),
    Term(
        "Euphemia", "The algorithm that clears Europe's real auctions. Changegate's bundled engine is a different one."
    ),
    Term(
        "XBID", "The system that runs Europe's real continuous trading. Changegate's bundled engine is a different one."
    ),
    Term("Bidding zone", "An area with one price, often a country."),
    Term("Session", "One auction, with all its orders and the grid's capacities."),
    Term("Event stream", "One delivery day of continuous trading: its orders, their changes and the capacities."),
    Term("Time unit", "The length of the period that has one price, such as an hour or 15 minutes.", also=("MTU",)),
    Term("Curve step", "One price and quantity in an ordinary order for a single period."),
    Term("Block order", "An order for several periods, accepted for all of them or for none."),
    Term("Complex order", "An order with a condition, such as a minimum income for the day."),
    Term("Flexible order", "A block whose time of day the algorithm chooses."),
    Term(
        "Merit order",
        "An order with a rank that settles ties in price. PUN orders once paid Italy's single national price.",
    ),
    Term(
        "Paradoxically rejected",
        "Said of an order for several periods that was rejected although the final prices would have suited it. "
        "Accepting it would have moved the prices against it, or lowered the surplus.",
        "2(3)",
    ),
    Term(
        "Surplus",
        "What buyers, sellers and grid operators together gain from trade. The auction makes it as large as it can.",
        also=("welfare",),
    ),
    Term("Congestion income", "What grid operators earn when power flows from a cheaper zone to a dearer one."),
    Term("Net position", "A zone's exports less its imports."),
    Term("ATC", "Available transfer capacity: a fixed limit on the flow across one border, in each direction."),
    Term("Flow-based", "A way to share the grid that models its critical lines, in place of an ATC for each border."),
    Term(
        "Balancing capacity",
        "Power that is kept in reserve, so that grid operators can correct an imbalance at short notice.",
    ),
    Term("aFRR", "Automatic frequency restoration reserve: balancing capacity that a controller calls up by itself."),
    Term("mFRR", "Manual frequency restoration reserve: slower balancing capacity, which a grid operator orders."),
    Term(
        "Co-optimisation",
        "Clearing energy and balancing capacity in one auction, so that the grid goes to whichever is worth more.",
        "4A",
        also=("co-optimise",),
    ),
)

GROUPS = {
    "Who is who": PEOPLE,
    "Requests": REQUESTS,
    "Assessments": ASSESSMENTS,
    "Decisions": DECISIONS,
    "Performance": PERFORMANCE,
    "The market": MARKET,
}
TERMS = {term.slug: term for terms in GROUPS.values() for term in terms}
