"""Readers and writers of models, solutions and certificates."""
