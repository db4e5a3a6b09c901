"""The parts of the .s2k writer."""
