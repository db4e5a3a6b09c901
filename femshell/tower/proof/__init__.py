"""The proof of a verdict: the cracked, yielding shell is made to carry the loads that govern."""
