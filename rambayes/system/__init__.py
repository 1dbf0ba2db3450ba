"""A system: its rows, structure, missions, support and costs, a design, and their checks."""
