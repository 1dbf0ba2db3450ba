"""One log of events, and its views: states over time, histories, lives and totals."""
