"""The jitted inner loops of the default solver."""
