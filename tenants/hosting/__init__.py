"""What concerns the installation rather than one firm: operators, audits and backups."""
