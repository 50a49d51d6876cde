"""Matching, review, publication and correction."""
