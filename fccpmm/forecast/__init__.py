"""Ranges learned from order history. No files and no solver."""
