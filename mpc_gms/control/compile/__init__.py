"""From the state to a horizon, and from a horizon to the arrays that solvers take."""
