"""Letters to investors, sellers and staff: written in the operation's transaction, sent later."""
