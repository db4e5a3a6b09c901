"""What a section, a strip of wall or a footing resists. It knows nothing of tower files."""
