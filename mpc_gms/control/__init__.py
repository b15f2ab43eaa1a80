"""The closed loop as pure functions: state, horizon, overrides and the weekly step."""
