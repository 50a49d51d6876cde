"""How people and programs reach the service: parse, authorise, call one operation, render."""
