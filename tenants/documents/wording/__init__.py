"""What each document says, in Vietnamese. These are templates for a firm's counsel to approve."""
