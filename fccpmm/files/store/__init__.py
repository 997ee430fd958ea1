"""What is kept in the data folder, each with its migrations."""
