"""Hourly dispatch of running units: exact where it can be, by a swarm where it cannot."""
