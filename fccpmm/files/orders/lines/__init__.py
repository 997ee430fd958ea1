"""An order table's rows as checked order lines."""
