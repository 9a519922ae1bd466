"""The seven kinds of study. A scenario's id is also its page's URL path."""

from dataclasses import dataclass

from cmr_core.data import Abundances, Counts, Data, Histories, Removal, TwoSample
from cmr_core.errors import OptionError


@dataclass(frozen=True)
class Scenario:
    id: str
    title: str
    data_type: type[Data]
    headline: str
    """The quantity that a comparison shows first."""
    question: str
    you_have: str
    position: str = "Occasion"
    """What the index of an estimate such as `p[2]` counts."""


SCENARIOS = {
    scenario.id: scenario
    for scenario in (
        Scenario(
            "two-sample",
            "Two samples",
            TwoSample,
            "N",
            "Mark some, catch again, count the marks: how many are there?",
            "Three counts: marked, caught again, and marked among those.",
        ),
        Scenario(
            "closed",
            "Closed population",
            Histories,
            "N",
            "Several catches over a short time: how many were never caught?",
            "Who was caught on each of several occasions, with no births or deaths between.",
        ),
        Scenario(
            "removal",
            "Removal",
            Removal,
            "N",
            "Catches fall as you remove them: how many were there at the start?",
            "The catch of each pass, with nothing put back.",
        ),
        Scenario(
            "lists",
            "Multiple lists",
            Histories,
            "N",
            "Registers that overlap: how many cases did every one of them miss?",
            "Which of several registers or sources each case is on.",
            "List",
        ),
        Scenario(
            "open",
            "Open population",
            Histories,
            "N",
            "With births and deaths between catches: how many, and how many survive?",
            "Who was seen on each occasion, over a time long enough for some to come and go.",
        ),
        Scenario(
            "species",
            "Species richness",
            Abundances,
            "S",
            "Some species were seen only once: how many were never seen?",
            "How often each species, word or type was seen.",
        ),
        Scenario(
            "counts",
            "Poisson-lognormal counts",
            Counts,
            "mu",
            "Overdispersed counts: how good is the variational approximation?",
            "Counts by site, zeros included, for one species or many.",
            "Count",
        ),
    )
}


def find_scenario(name: str) -> Scenario:
    if name not in SCENARIOS:
        raise OptionError(f"Unknown scenario {name!r}. Choose from: {', '.join(SCENARIOS)}.")
    return SCENARIOS[name]
