"""The search for the risk objective: the least expected shortfall."""
