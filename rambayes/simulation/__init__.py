"""A system's description, its exact availability, and the compiled simulator."""
