"""Dates, and the labels of periods."""
