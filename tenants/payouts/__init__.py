"""Money going out: refunds, returns and remittances, in batches that two people sign."""
