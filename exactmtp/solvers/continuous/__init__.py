"""Checked results for a model without integer variables."""
