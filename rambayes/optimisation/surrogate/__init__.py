"""A formula for the Ao and the cost of any design, and its correction by simulation."""
