from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import cmr_core as cmr
from cmr_core.data.base import Floats
from cmr_core.report.numbers import latex_number as tex

from ._checks import modelled, review
from ._cjs_model import CjsModel
from ._estimates import withheld
from ._fit import Fit
from ._shared import INTERVALS, PHI, SURVIVAL_ASSUMPTIONS, P, interval_lengths, need_three_occasions
from ._tallies import tally

# The standard deviation of the uniform prior is 0.289.
_LITTLE_LEARNED = 0.25


@cmr.estimator(
    "cjs-bayes",
    label="Bayesian CJS",
    scenarios=["open"],
    order=50,
    bayesian=True,
    slow=True,
    options=[PHI, P, INTERVALS],
    assumptions=(
        *SURVIVAL_ASSUMPTIONS,
        "Beforehand, every capture probability and survival over an interval is equally likely.",
    ),
    formula=r"\pi(\phi, p \mid m) \propto L_{\mathrm{CJS}}(m \mid \phi, p), \quad \phi, p \sim U(0, 1)",
    citation="Brooks, Catchpole and Morgan (2000), Statistical Science 15, 357-376.",
    checked_against="The posterior of the constant model summed on a grid, from a brute-force likelihood.",
)
def cjs_bayes(data: cmr.Histories, phi: str, p: str, intervals: Sequence[float] | None) -> cmr.Target:
    """The Cormack-Jolly-Seber likelihood of the m-array with uniform priors. It has no trouble at 0 or 1."""
    lengths = interval_lengths(data, intervals)
    need_three_occasions(data)
    model = CjsModel(tally(modelled(data, phi, p)), phi, p, lengths)
    mode = Fit(model)
    unknown = withheld(mode)

    def start(rng: np.random.Generator, chains: int) -> Floats:
        """Around the mode, about twice as widely as the posterior."""
        errors = np.where(mode.on_boundary, 0, mode.standard_errors(np.eye(model.size)))
        weight = np.where(errors > 0, mode.x * (1 - mode.x) / np.maximum(2 * errors, 1e-12) ** 2, 10)
        draws = rng.beta(1 + weight * mode.x, 1 + weight * (1 - mode.x), (chains, model.size))
        return np.clip(draws, model.low, model.high)

    def derived(states: Floats) -> dict[str, Floats]:
        return {name: q.values for name, q in model.quantities(states.T).items() if name not in unknown}

    def finish(result: cmr.Result) -> cmr.Result:
        found = {**unknown, **{name: _judged(estimate) for name, estimate in result.estimates.items()}}
        return replace(
            result,
            estimates={name: found[name] for name in model.quantities(mode.x[:, None])},
            warnings=[*result.warnings, *review(data, mode, lengths)[0]],
            working=rf"\sum R_i = {tex(model.sample_size)}, \quad \sum m_{{ij}} = "
            + tex(model.tallies.recaught.sum()),
        )

    names = model.phi.names + model.p.names
    return cmr.Target(
        [cmr.Parameter(*row) for row in zip(names, model.low, model.high, strict=True)],
        lambda states: model.loglik(states.T),
        start,
        derived=derived,
        finish=finish,
    )


def _judged(estimate: cmr.Estimate) -> cmr.Estimate:
    if (estimate.se or 0) < _LITTLE_LEARNED:
        return estimate
    return replace(estimate, note="the data say little here, so this is mostly the prior.")
