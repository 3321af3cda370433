"""What people touch: the command line, the dashboard, plots, experiments and reproductions."""
