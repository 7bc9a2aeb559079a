"""EEG and markers from Lab Streaming Layer."""
