# The race, by looking at flickering targets. Not allowed in the Cybathlon.
version: 2
pilot: SSVEP racer

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

photosensitive: false        # true refuses all flicker

paradigm:
  use: ssvep
  intents: [speed, jump, slide, rest]    # the targets lie left, right and below
  idle: rest                 # looking at the track
  frequencies_hz: {speed: 13, jump: 17, slide: 21}
  window_s: 2                # shorter is quicker, and less sure

# For a calmer race than the quickest, set a budget:
# control:
#   false_commands_per_minute: 2

mapping:
  race: {speed: green, jump: purple, slide: yellow, rest: grey}
