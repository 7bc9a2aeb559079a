"""The event loop: threads, the watchdog, delivery and recording."""
