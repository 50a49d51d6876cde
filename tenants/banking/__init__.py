"""The bank's own lines, from statements and notifications, and what each of them pays for."""
