"""The publication's rows of the ledger, a module for each topic."""
