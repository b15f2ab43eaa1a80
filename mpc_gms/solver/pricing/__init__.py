"""Shadow prices: a lower bound, and seeds for the swarm."""
