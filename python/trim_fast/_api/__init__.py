"""The public functions, and the one driver that they and the commands call."""
