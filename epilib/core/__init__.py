"""Models, formulas and the checks on what a user passes in."""
