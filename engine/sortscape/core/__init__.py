"""What a model, a scenario and an equilibrium are, and what a family may offer."""
