"""The simulator: its engine, its compiled kernel, and what it reports."""
