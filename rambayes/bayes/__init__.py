"""PyMC models, and the analyses that set their posteriors beside exact results."""
