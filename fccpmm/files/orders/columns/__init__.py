"""Which column of an order table plays which role, by its header and by its values."""
