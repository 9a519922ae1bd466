"""The variational fit of a large table beside pyPLNmodels, which lives in an environment of its own."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import scipy

import cmr_core as cmr
from tests.benchmarks.harness import PeerMissing, Ratio, cpu_seconds

PEER_PYTHON = Path(__file__).parents[2] / ".venv-pln" / "bin" / "python"
INSTALL = "python3 -m venv .venv-pln && .venv-pln/bin/pip install torch 'setuptools<81' pyPLNmodels"
PEER = """
import sys, time
import numpy as np
from pyPLNmodels import Pln

counts = np.load(sys.argv[1])
begun = time.process_time()
model = Pln(counts)
model.fit()
seconds = time.process_time() - begun
means, variances = (np.asarray(x, float) for x in (model.latent_mean, model.latent_variance))
np.savez(sys.argv[2], seconds=seconds, means=means, variances=variances)
"""


def exact_elbo(counts, means, variances):
    """The peer's ELBO with the exact ln y!, and with μ and Σ at their best for its q."""
    centred = means - means.mean(axis=0)
    covariance = (centred.T @ centred + np.diag(variances.sum(axis=0))) / len(counts)
    cells = counts * means - np.exp(means + variances / 2) - scipy.special.gammaln(counts + 1)
    return (cells + np.log(variances) / 2).sum() - len(counts) * np.linalg.slogdet(covariance)[1] / 2


def peer_fit(counts):
    found = (
        PEER_PYTHON.exists()
        and not subprocess.run([PEER_PYTHON, "-c", "import pyPLNmodels"], capture_output=True).returncode
    )
    if not found:
        raise PeerMissing(f"pyPLNmodels (`{INSTALL}`)")
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "counts.npy"), Path(folder, "fit.npz")
        np.save(source, counts.astype(float))
        done = subprocess.run([PEER_PYTHON, "-c", PEER, source, target], capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(done.stderr)
        with np.load(target) as fit:
            return float(fit["seconds"]), exact_elbo(counts, fit["means"], fit["variances"])


def measure():
    data = cmr.generate("counts", {"sites": 2000, "species": 100}).data
    seconds, elbo = peer_fit(data.values)
    ours = cpu_seconds(lambda: cmr.estimate(data, "pln-variational"))
    yield Ratio(
        "Variational fit, 2,000 sites by 100 species", ours, seconds, "s", "pyPLNmodels", times_better=5
    )
    reached = cmr.estimate(data, "pln-variational").fit["elbo"]
    yield Ratio("Its negative ELBO, with the exact ln y!", -reached, -elbo, "nats", "pyPLNmodels", at_most=1)
