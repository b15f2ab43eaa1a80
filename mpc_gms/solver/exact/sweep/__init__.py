"""Exact search of the reserve objective, by dynamic programming over the weeks."""
