"""Whether the lines can carry each week's peak."""
