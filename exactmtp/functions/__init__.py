"""Closed proper convex functions of one variable."""
