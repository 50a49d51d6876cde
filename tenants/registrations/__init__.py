"""The firm's investors and their registrations."""
