# The communication board, scanned with a quick run of four blinks as a switch.
# It needs no calibration, and it is worked by the eyes, not by the brain.
version: 2
pilot: Blink speller

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated}

paradigm: blink

mapping:
  board:
    blinks: select

games:
  board:
    step_s: 2                # seconds on each row or cell
    lag_s: 1.5               # from seeing the highlight to the fourth blink
    rest_s: 2                # seconds to pause after a selection
    words: english           # or the path of a word list or a text, in any language
