"""Models and scenarios on disk. Nothing that a user supplies is unpickled or run."""
