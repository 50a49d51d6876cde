"""What the firm hands over."""
