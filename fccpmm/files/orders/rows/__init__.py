"""Which rows of an order table are orders to plan."""
