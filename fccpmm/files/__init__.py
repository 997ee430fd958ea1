"""Reading and writing what users exchange and store."""
