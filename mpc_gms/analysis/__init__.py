"""What can be said of a plan without searching: its score, its faults, its risk."""
