version: 2
pilot: Newcomer sample
driver: {use: simulated, skill: 1, channels: [FC3, C3, Cz, C4, FC4], rate_hz: 125}
signal: {cleaning: []}
# Other people's data is told the wrong hands, so that there is much to learn.
paradigm:
  use: mi
  intents: [right_hand, left_hand]
  meanings: {right_hand: left_hand, left_hand: right_hand}
  step_s: 0.25
calibration: {trials: 6, break_s: 1}
mapping:
  race: {right_hand: green, left_hand: purple}
games:
  race: {pads: [green, purple], pad_count: 4}
