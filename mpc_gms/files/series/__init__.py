"""Turning an operator's time series into weeks. `forecast_file` is the way in."""
