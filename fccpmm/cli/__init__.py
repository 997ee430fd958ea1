"""The `fccpmm` command."""
