"""Races against other programs, and the growth of cost with the work."""
