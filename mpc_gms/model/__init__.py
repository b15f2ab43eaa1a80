"""The nouns: weeks, plants, forecasts, events, plans. Frozen types with no I/O."""
