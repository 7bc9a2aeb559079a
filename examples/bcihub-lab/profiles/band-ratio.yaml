# The feedback bar, raised by being wide awake. Needs no calibration.
version: 2
pilot: Alertness trainee

driver: {use: simulated, skill: 0.8}

paradigm: alertness
decoder: band-ratio

mapping:
  feedback-bar: {alert: raise, relaxed: rest}
