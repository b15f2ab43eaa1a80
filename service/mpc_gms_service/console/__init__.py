"""The planner's console."""
