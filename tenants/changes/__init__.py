"""Changing an announced auction: amending, postponing and cancelling. Each needs a second person."""
