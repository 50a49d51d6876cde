"""Invented firms and auctions, the demo clock and the demo inbox."""
