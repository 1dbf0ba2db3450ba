"""`fit_model`: both analyses, for a PyMC model of the user's own."""
