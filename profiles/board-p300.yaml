# The communication board, by attending to a cell while rows and columns flash.
version: 2
pilot: P300 speller

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

photosensitive: false        # true refuses all flashing

paradigm:
  use: p300                  # with no intents, the pilot selects among the board's own cells
  flashing: row_column       # or: single

games:
  board:
    # board: my-board.yaml   # a board of your own
    words: english           # or the path of a word list or a text, in any language
