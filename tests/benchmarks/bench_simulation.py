"""Simulation studies: speed beside vectorised R, memory, and what a second worker gives."""

import os
import subprocess
import sys
import time

import cmr_core as cmr

from .harness import Ratio, cpu_seconds, rscript

# R only takes the two means; we also work out RMSE, coverage, width and their Monte Carlo errors.
R = """
study <- function() for (N in seq(100, 1000, 50)) {
  M <- rbinom(20000, N, 0.3); R <- rbinom(20000, M, 0.3); C <- R + rbinom(20000, N - M, 0.3)
  mean((M * C / R)[R > 0]); mean((M + 1) * (C + 1) / (R + 1) - 1)
}
cat(min(replicate(5, sum(system.time(study())[1:2]))))
"""
PEAK = """
import sys, cmr_core as cmr
cmr.simulate("two-sample", methods=["petersen", "chapman"], replicates=int(sys.argv[1]))
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def classics():
    grid = {"N": range(100, 1001, 50), "p": 0.3}
    cmr.simulate("two-sample", grid, methods=["petersen", "chapman"], replicates=20_000)


def peak_megabytes(replicates):
    return int(subprocess.check_output([sys.executable, "-c", PEAK, str(replicates)])) / 1024


def slow_study_seconds(workers):
    """On the clock, with the start of the workers included."""
    options = {"bayes": {"sampler": "metropolis-gibbs"}}
    begun = time.perf_counter()
    cmr.simulate("two-sample", methods=["bayes"], options=options, replicates=300, workers=workers)
    return time.perf_counter() - begun


def measure():
    name = "Petersen and Chapman, 19 sizes by 20,000 replicates"
    yield Ratio(name, cpu_seconds(classics, 5), rscript(R)[0], "s", "vectorised R", times_better=1)
    peaks = peak_megabytes(10**7), peak_megabytes(10**6)
    yield Ratio("Peak memory at 10^7 replicates", *peaks, "MB", "10^6 replicates", at_most=1.05)
    if (os.cpu_count() or 1) > 1:
        one, two = slow_study_seconds(1), slow_study_seconds(2)
        yield Ratio("A slow method on two workers", two, one, "s", "one worker", times_better=1.7)
