"""Bounds and proofs for fleets by column generation, with cuts and branching."""
