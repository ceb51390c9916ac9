"""The paper as objects to experiment with, in fractions."""
