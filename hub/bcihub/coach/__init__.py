"""The coach's web console, and the progress report."""
