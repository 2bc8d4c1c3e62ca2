"""Equilibria, stability and reproduction numbers."""
