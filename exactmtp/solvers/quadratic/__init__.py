"""Piecewise quadratic costs and convex Q."""
