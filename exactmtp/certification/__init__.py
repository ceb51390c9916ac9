"""Judging what another solver claims."""
