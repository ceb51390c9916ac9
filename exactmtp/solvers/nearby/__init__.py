"""Models within rounding of the given one, for which a pair of short vectors is a proof."""
