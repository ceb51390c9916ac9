"""MPS and QPS files."""
