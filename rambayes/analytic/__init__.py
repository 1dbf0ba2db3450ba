"""Each closed form for a system, once. The simulator and the optimiser both draw on them."""
