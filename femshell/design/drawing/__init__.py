"""The drawing of a design."""
