version: 1
pilot: Sample
photosensitive: true
driver: {use: simulated, skill: 1, channels: [Fp1, C3, C4], rate_hz: 125}
signal: {channels: [Fp1, C3, C4], unit: uV, marker_delay_s: 0.02}
paradigm: {use: mi, intents: [grasp, rest], idle: rest}
decoder: auto
control: {false_commands_per_minute: 1, hold_s: 8}
calibration: {trials: 9, break_s: 1}
mapping:
  board: {grasp: select, hold grasp: call}
games:
  board: {task: A, step_s: 2.5}
recording: {events: {T1: grasp, T0: rest}, trial_s: 4}
