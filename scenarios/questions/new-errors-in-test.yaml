# Three exceptions occur in test, and two are new. Only one is both.
name: new-errors-in-test
prompt: Any new errors in test this week? Which exception is it?
options: [KeyError, ParseError, RangeError, StateError, TimeoutError]
servers:
  live: { role: app }
  trial: { role: app, environment: test }
timeline:
  - { at: -3d..-1d, on: trial, exception: "{{answer}}", message: request failed, every: 25m, evidence: true }
  - { at: -13d..-9d, on: trial, exception: "{{other1}}", message: request failed, every: 5m }
  - { at: -13d..-9d, on: trial, exception: "{{other2}}", message: request failed, every: 35m }
  - { at: -3d..-1d, on: live, exception: "{{other3}}", message: request failed, every: 10m }
  - { at: -13d..-9d, on: live, exception: "{{other4}}", message: request failed, every: 25m }
