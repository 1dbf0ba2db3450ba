"""Options side by side: their differences, the choice between them, and what a test is worth."""
