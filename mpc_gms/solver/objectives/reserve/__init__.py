"""The search for a level reserve."""
