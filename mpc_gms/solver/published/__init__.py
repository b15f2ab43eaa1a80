"""The source papers' methods, for comparison. Each chooses start weeks, by one shared score."""
