"""Where long work runs, and how it is watched, cancelled and cached."""
