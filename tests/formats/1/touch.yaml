version: 1
pilot: Sample
driver: {use: simulated, skill: 1, channels: [Cz, CPz], rate_hz: 125}
paradigm: {use: tactile, off_s: 0.1}
stimulator: tactors-preview
calibration: {trials: 3, break_s: 1}
mapping:
  wheelchair: {left_thigh: left, right_thigh: right, belly: forward, neck: back}
