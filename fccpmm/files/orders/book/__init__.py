"""The lines of all files as one order book, on one calendar."""
