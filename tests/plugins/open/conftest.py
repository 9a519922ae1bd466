"""Data sets, and a likelihood that shares no code with the product: a sum over every possible life."""

import itertools
import math

import numpy as np
import pytest

import cmr_core as cmr


def _life(history, entry, lost, survival, capture, given_first):
    """The chance of `history` for an individual present from `entry`, summed over its last occasion alive."""
    seen = [i for i, mark in enumerate(history) if mark == 1]
    last = seen[-1] if seen else entry
    total = 0.0
    for end in [last] if lost else range(last, len(history)):
        chance = math.prod(survival[entry:end])
        if end < len(history) - 1 and not lost:
            chance *= 1 - survival[end]
        for i in range(entry + given_first, end + 1):
            chance *= {1: capture[i], 0: 1 - capture[i], -1: 1}[history[i]]
        total += chance
    return total


class BruteForce:
    """`survival` is over each whole interval, and `capture` has a value for every occasion."""

    @staticmethod
    def cjs(data, survival, capture):
        rows = zip(data.matrix.tolist(), data.counts, data.lost, strict=True)
        return sum(n * np.log(_life(h, h.index(1), lost, survival, capture, 1)) for h, n, lost in rows)

    @staticmethod
    def popan(data, survival, capture, shares, size):
        def chance(history, lost):
            entries = range(history.index(1) + 1 if 1 in history else len(history))
            return sum(shares[e] * _life(history, e, lost, survival, capture, 0) for e in entries)

        rows = zip(data.matrix.tolist(), data.counts, data.lost, strict=True)
        nothing = [-1 if (column == -1).all() else 0 for column in data.matrix.T]
        unseen = size - data.observed
        ways = math.lgamma(size + 1) - math.lgamma(unseen + 1) - sum(map(math.lgamma, data.first_caught + 1))
        seen = sum(n * math.log(chance(h, lost)) for h, n, lost in rows)
        return ways + seen + unseen * math.log(chance(nothing, False))

    @staticmethod
    def expected(survival, capture, shares, size):
        """The data that these rates give on average."""
        counts = {}
        for history in itertools.product([1, 0], repeat=len(capture)):
            if 1 in history:
                entries = range(history.index(1) + 1)
                chance = sum(shares[e] * _life(history, e, False, survival, capture, 0) for e in entries)
                counts["".join(map(str, history))] = round(size * chance)
        return cmr.Histories.from_counts(counts, "open")


@pytest.fixture
def brute():
    return BruteForce


@pytest.fixture
def histories():
    """From "110:5 101:-1"; give keywords for groups."""

    def build(text="", **groups):
        rows = [
            (name, *item.split(":")) for name, part in (groups or {"": text}).items() for item in part.split()
        ]
        counts = np.array([int(count) for _, _, count in rows])
        return cmr.Histories(
            [[{"1": 1, "0": 0, ".": -1}[mark] for mark in history] for _, history, _ in rows],
            abs(counts),
            scenario="open",
            lost=counts < 0,
            groups=[name for name, _, _ in rows] if groups else None,
            group_names=groups or None,
        )

    return build


@pytest.fixture
def alligators(histories):
    return histories("111:4 110:5 101:1 100:7 011:18 010:22 001:14")


@pytest.fixture
def study():
    return cmr.generate("open", {"N_super": 600, "occasions": 5, "losses": 0.05}, seed=3).data
