"""Order files as a history: the same lines as for a book, summed without a plan's limits."""
