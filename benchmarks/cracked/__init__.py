"""The cracked shell against the laboratory, against OpenSeesPy, and against its own size."""
