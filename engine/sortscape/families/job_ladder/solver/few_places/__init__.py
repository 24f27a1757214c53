"""The equilibrium conditions, and how they are solved."""
