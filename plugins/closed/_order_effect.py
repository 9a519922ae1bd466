"""A check of what every model without trap response assumes: that the order of captures does not matter."""

import math

import numpy as np

import cmr_core as cmr

_FALSE_ALARMS = 0.005


def order_warnings(data: cmr.Data) -> list[str]:
    """However individuals and occasions differ, the chance of capture on one occasion depends only on how
    many other captures there are, and not on whether any came earlier."""
    if not isinstance(data, cmr.Histories):
        return []
    counts, times, first = data.counts.astype(float), data.matrix.sum(axis=1), data.matrix.argmax(axis=1)
    scores = np.zeros(len(counts))
    for occasion in range(1, data.occasions - 1):
        caught, earlier = data.matrix[:, occasion], first < occasion
        others = times - caught
        sizes = np.maximum(np.bincount(others, counts), 1)
        surprise, history = (x - (np.bincount(others, counts * x) / sizes)[others] for x in (caught, earlier))
        scores += surprise * history
    # Summed by individual, since one individual's occasions are not independent.
    total, spread = float(counts @ scores), math.sqrt(counts @ scores**2)
    if abs(total) <= cmr.z_score(1 - _FALSE_ALARMS) * spread:
        return []
    if total > 0:
        return [
            "Individuals were caught more readily after a first capture, so this estimate may be far off. "
            "If they seek the trap, use Mb; if newcomers arrived, use the open population methods."
        ]
    return [
        "Individuals were caught less readily after a first capture, so this estimate may be far off. "
        "If they avoid the trap, use Mb; if some died or left, use the open population methods."
    ]
