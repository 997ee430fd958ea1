"""What a search gives, and its sentences and tables: the same on the page, in the terminal and in the report."""
