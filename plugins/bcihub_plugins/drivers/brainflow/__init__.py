"""OpenBCI, Muse and the other boards of BrainFlow."""
