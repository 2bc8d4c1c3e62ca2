"""Runs of a model: one, many, or random."""
