"""Exact verification of monotropic programs."""
