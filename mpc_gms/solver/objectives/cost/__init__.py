"""The search for the least weekly cost, or the most profit."""
