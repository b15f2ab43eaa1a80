"""The search for the least expected cost, over every hour and every forced outage."""
