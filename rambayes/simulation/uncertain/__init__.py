"""A simulation whose inputs are uncertain, judged by probability and by belief."""
