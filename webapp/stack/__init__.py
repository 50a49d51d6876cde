"""Runs the whole service on one machine, with PostgreSQL and Redis from Python wheels."""
