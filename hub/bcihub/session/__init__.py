"""What a pilot does with the hub: calibrating, playing, or driving devices."""
