"""The solver that proves: a mixed-integer program, and a sweep over the weeks."""
