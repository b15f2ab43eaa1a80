"""Storage for plants and their history, and the `Controller` that commits each weekly step."""
