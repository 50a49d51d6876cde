"""Connections, roles, the shared clock, and what every firm-owned table has in common."""
