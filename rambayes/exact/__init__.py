"""Statistics in closed form: mixtures, plans, growth, evidence, surveys and time elements."""
