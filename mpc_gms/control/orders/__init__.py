"""Work orders: raising them from tasks, and carrying news and time into them."""
