"""What the times of a maintainability demonstration show of the MTTR and the longest repairs."""
