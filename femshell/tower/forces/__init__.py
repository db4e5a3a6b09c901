"""The forces that a tower must resist, as the checks read them. Nothing here solves."""
