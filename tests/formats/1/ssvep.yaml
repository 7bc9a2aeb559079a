version: 1
pilot: Sample
driver: {use: simulated, channels: [O1, Oz], rate_hz: 125}
paradigm: {use: ssvep, intents: [a, b, rest], idle: rest, frequencies_hz: {a: 13, b: 17}}
calibration: {trials: 6, break_s: 1}
actuators: [{use: osc, id: lamp, port: 9000}]
mapping:
  wheelchair: {a: forward, b: left}
  hub: {a then b: mode lights}
modes:
  lights: {lamp: {a: "on"}, hub: {b: mode main}}
