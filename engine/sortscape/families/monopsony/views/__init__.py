"""What the dashboard and reports show of a monopsony equilibrium."""
