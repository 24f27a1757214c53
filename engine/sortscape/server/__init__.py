"""The launcher of the dashboard, and the password in front of it."""
