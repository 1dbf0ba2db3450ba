"""A short cut: a model is traced onto a list of steps, so that it needs no compiling."""
