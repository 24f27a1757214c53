"""From worker-employer spells to a model."""
