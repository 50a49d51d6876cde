"""The arithmetic of an auction. Pure: no framework, database or clock."""
