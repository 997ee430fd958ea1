"""Joins the lines of exported tables to the ordered products, and lays their figures over a factory."""
