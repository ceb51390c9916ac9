"""Problems, claims and certificates."""
