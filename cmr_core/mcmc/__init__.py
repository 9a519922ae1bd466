"""Posterior targets, chain running and diagnostics."""
