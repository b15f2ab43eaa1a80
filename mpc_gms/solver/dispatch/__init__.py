"""The exact weekly output of given running units."""
