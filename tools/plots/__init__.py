"""Pictures of schedules, traces and experiments."""
