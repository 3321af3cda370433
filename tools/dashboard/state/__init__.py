"""What the dashboard knows of a run, and where in it the user is looking."""
