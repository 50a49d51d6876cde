"""The ledger, deposits and refunds."""
