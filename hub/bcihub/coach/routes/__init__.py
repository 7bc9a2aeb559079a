"""The console's HTTP routes, a module for each page."""
