"""What readers see of each kind of study."""
