"""The hidden number behind each game."""

import secrets

import numpy as np

SIZES = range(200, 601)
CAPACITY = 1000
"""All that players are told: there are at most this many."""


def fresh_seed() -> int:
    return secrets.randbits(63)


def hidden_size(seed: int) -> int:
    # A stream of its own, so that the size says nothing about draws made from the same seed.
    return int(np.random.default_rng([seed, 1]).integers(SIZES.start, SIZES.stop))
