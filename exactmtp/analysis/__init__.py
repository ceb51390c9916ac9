"""Sensitivity and parametric analysis: how the optimum depends on the data."""
