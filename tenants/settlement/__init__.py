"""Payments, and the payment deadline."""
