"""Piecewise linear problems."""
