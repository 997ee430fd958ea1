"""The Pyomo model, the search over it, and the worker processes that run it."""
