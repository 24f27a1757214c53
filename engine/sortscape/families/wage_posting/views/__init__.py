"""What the dashboard and reports show of a wage-posting equilibrium."""
