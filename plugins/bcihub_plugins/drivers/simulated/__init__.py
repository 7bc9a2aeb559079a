"""A simulated pilot, for trying everything without a headset."""
