version: 2
pilot: Switch sample
driver: {use: simulated, skill: 1, channels: [Fp1, Fp2], rate_hz: 125}
paradigm: {use: blink, intents: [blinks, wink_left, wink_right]}
decoder: {use: blink-runs, blinks: 3, winks: 2}
calibration: {break_s: 1}
mapping:
  four-in-a-row: {blinks: select, wink_right: next}
games:
  four-in-a-row: {confirm: false, step_s: 2}
  home: {hide: [cursor], hold_s: 6, offer_after_s: 30, sleep_after_s: null, wake_signals: 3}
