# The communication board, by attending to one of three tones, with the eyes closed.
version: 2
pilot: Listening speller

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

paradigm:
  use: auditory
  intents: [low, middle, high]

# The board says each row and cell aloud.
mapping:
  board: {low: next, high: select, middle: call}

games:
  board: {words: english}    # or the path of a word list or a text, in any language
