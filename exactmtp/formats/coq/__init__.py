"""Certificates as theorems over the reals, which Coq checks with its standard library alone."""
