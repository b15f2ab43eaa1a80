"""The network in the ranking and in the search."""
