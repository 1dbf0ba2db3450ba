"""Marginal analysis: the design that is best by the surrogate, for any goal."""
