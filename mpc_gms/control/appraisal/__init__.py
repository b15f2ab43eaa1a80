"""What other days for one outage would do to the plan: requests and suggestions."""
