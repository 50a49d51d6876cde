"""Ballots, from issue to keying."""
