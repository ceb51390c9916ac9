"""Other solvers' solution and basis files."""

from exactmtp.formats.solutions.reader import read_solution

__all__ = ["read_solution"]
