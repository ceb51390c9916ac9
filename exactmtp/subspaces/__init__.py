"""Complementary subspaces: tableaux, pivoting and elementary vectors."""
