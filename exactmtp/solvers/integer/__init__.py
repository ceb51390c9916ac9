"""Models with integer columns: a search in floats that leaves an exact tree behind."""
