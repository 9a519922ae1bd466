from collections.abc import Callable, Sequence

import cmr_core as cmr
from cmr_core.report.numbers import latex_number as tex

from ._checks import modelled, review, takes_long
from ._cjs_model import CjsModel
from ._estimates import estimates, fitted
from ._fit import Fit
from ._shared import (
    INTERVALS,
    LIMITS,
    PHI,
    SURVIVAL_ASSUMPTIONS,
    P,
    interval_lengths,
    need_three_occasions,
)
from ._tallies import tally


@cmr.estimator(
    "cjs",
    label="Cormack-Jolly-Seber",
    scenarios=["open"],
    order=30,
    options=[PHI, P, INTERVALS, LIMITS],
    slow=takes_long,
    assumptions=SURVIVAL_ASSUMPTIONS,
    formula=r"L = \prod_{i} \chi_i^{R_i - r_i} \prod_{j>i} \Big(\phi_i \cdots \phi_{j-1}\,"
    r"(1-p_{i+1}) \cdots (1-p_{j-1})\, p_j\Big)^{m_{ij}}",
    citation="Cormack (1964), Biometrika 51, 429-438; Lebreton, Burnham, Clobert and Anderson (1992), "
    "Ecological Monographs 62, 67-118.",
    checked_against="marked 1.2.8 on six public data sets, to three digits, and a brute-force sum over "
    "histories. Unlike marked, it gives no value for a confounded parameter and does not count it in AIC, "
    "and gives an estimate on a boundary a profile interval in place of a tiny standard error.",
)
def cjs(
    data: cmr.Histories,
    level: float,
    phi: str,
    p: str,
    intervals: Sequence[float] | None,
    limits: str,
    detail: bool,
    progress: Callable[[float], None],
) -> cmr.Result:
    """Survival and capture probability by maximum likelihood, from the marked alone. It gives no abundance."""
    lengths = interval_lengths(data, intervals)
    need_three_occasions(data)
    used = modelled(data, phi, p)
    fit = fitted(Fit(CjsModel(tally(used), phi, p, lengths)))
    found = estimates(fit, used, level, limits, progress)
    warnings, ranking = review(data, fit, lengths)
    summary = fit.summary()
    return cmr.Result(
        found,
        fit=summary,
        warnings=warnings,
        details=[ranking.table()] if detail and ranking.fits else [],
        working=rf"\mathrm{{AIC}} = -2\ln L + 2K = {tex(summary['neg2loglik'], 6)} + 2 \times {fit.parameters}"
        f" = {tex(summary['aic'], 6)}",
    )
