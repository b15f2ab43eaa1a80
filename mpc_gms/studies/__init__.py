"""Simulated years: disturbances, and the open loop against the closed one."""
