"""The numbers that follow from an equilibrium, and the tables that hold them."""
