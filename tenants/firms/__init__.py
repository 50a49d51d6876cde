"""Firms, their staff and their calendars."""
