"""Particles, their walks, and what they share."""
