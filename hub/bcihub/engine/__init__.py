"""Samples in, commands out. No thread, clock, file or socket."""
