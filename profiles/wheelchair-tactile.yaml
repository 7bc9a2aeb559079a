# The virtual wheelchair, a step at a time, by attending to one of four tactors.
version: 2
pilot: Tactile driver

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

paradigm:
  use: tactile
  intents: [left_thigh, right_thigh, belly, neck]    # in the order of the tactors' channels

# This only draws the tactors. A real pilot needs tactors-audio, tactors-serial or tactors-osc,
# and then 'bcihub strengths' to make them feel alike.
stimulator: tactors-preview

mapping:
  wheelchair: {left_thigh: left, right_thigh: right, belly: forward, neck: back}
