"""The processes that searches run in, and the cache of their results."""
