# Four in a row, by attending to a column's number while the numbers flash.
version: 2
pilot: Four in a row player

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

photosensitive: false        # true refuses all flashing

paradigm: p300               # with no intents, the pilot selects among the columns themselves

calibration:
  cues: four-in-a-row        # calibrating is a game too

games:
  four-in-a-row:
    opponent: easy           # or medium, hard, or mouse for a relative
    think_s: 5               # seconds to look at the board before the flashes begin
