"""Running the work that has fallen due."""
