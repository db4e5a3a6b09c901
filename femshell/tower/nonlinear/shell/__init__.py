"""The cracked shell in an assessment: its pushover, and the places where it weakens the stick."""
