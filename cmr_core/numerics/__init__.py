"""Numerics that several plugin families share.

Modules here and in plugins/ write `import scipy` and `scipy.special.gammaln(...)`: SciPy then loads
the submodule on first use, which keeps plugin discovery and the first page cheap.
"""
