"""A live run: its source, the control loop, its recording and its replay."""
