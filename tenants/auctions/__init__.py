"""An auction, its terms, its states and its scheduled work."""
