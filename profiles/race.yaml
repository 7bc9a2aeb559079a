# The race, with four imageries.
version: 2
pilot: Demo pilot

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

paradigm:
  use: mi                    # motor imagery
  intents: [right_hand, left_hand, feet, abdomen]
  idle: abdomen              # this one never sends a command

# The race takes the threshold that should give the best time. For a calmer race, set a budget:
# control:
#   false_commands_per_minute: 2

calibration:
  cues: arrows               # or: race

# What each intent does.
mapping:
  race:
    right_hand: green
    left_hand: purple
    feet: yellow
    abdomen: grey
  # For a pilot who cannot press a key. It acts only on the results screen.
  # hub:
  #   left_hand then right_hand: next

games:
  race: {bots: 3}

# To play the official game too, list it here, and give it the race's lines under mapping.
# actuators:
#   - {use: cybathlon, host: 127.0.0.1, port: 5555, player: 1}
