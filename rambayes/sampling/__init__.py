"""Samples and diagnoses any PyMC model, on PyMC 5 and PyMC 6 alike."""
