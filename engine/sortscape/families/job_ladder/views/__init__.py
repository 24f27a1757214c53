"""What the dashboard and reports show of an equilibrium. `catalogue` lists the views."""
