"""A tab's case, its background work and its draft."""
