"""A world and a scenario as records of plain integer arrays. Both engines read them, and neither writes."""
