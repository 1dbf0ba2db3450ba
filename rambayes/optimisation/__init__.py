"""The least-cost design: a marginal analysis whose few settings Optuna tunes on the simulator."""
