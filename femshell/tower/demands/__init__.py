"""Finding the forces that a tower must resist. This may solve; the checks never do."""
