"""What the dashboard and reports show of a directed-search equilibrium."""
