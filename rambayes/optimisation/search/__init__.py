"""The Optuna search over what no formula can price, its storage, and the winner's proof."""
