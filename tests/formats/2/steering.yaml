version: 2
pilot: Steering sample
driver: {use: simulated, skill: 1, channels: [Fp1, Fp2, FC3, C3, Cz, C4, FC4, Oz], rate_hz: 125}
signal: {cleaning: [{use: blinks, patterns: 2}, {use: asr, cutoff: 20}]}
paradigm: {use: mi, intents: [left_hand, right_hand, rest], idle: rest, step_s: 0.1}
decoder: csp-lr
inputs:
  - paradigm: {use: ssvep, intents: [look, away], idle: away, frequencies_hz: {look: 15}, step_s: 0.1}
    stimulator: none
    decoder: cca
    channels: [Oz]
    trials: 3
    control: {threshold: 0.95, refractory_s: 2}
control:
  longest_hold_s: 2
  axes: {turn: {gain: -1.5, smoothing_s: 0.3}}
calibration: {trials: 8, break_s: 1}
alarm: {bad_s: 40, send: {actuator: phone, action: help}}
actuators:
  - use: osc
    id: chair
    port: 9
    probabilities: false
    rate_hz: 10
    actions: {horn: {press: /horn}}
    axes: {turn: {message: "/turn {value}", low: 0, neutral: 90, high: 180, decimals: 0}}
  - {use: serial, id: phone, port: COM3}
mapping:
  race: {right_hand: green, left_hand: purple}
  chair: {left_hand vs right_hand: turn}
  hub: {look: mode quiet}
modes:
  quiet: {hub: {look: mode main}}
