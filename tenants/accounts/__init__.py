"""Who may act for a firm: its staff, and its back office's keys."""
