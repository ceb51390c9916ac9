"""Ranges over all optimal points and all optimal duals."""
