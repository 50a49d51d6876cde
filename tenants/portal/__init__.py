"""What investors do for themselves, online."""
