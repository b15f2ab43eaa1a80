"""Why the published plan is as it is."""
