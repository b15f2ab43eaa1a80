"""The search. Arrays in, arrays out."""
