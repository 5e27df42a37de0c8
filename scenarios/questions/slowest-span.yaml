# One span takes most of the time of a slow endpoint.
name: slowest-span
prompt: POST /checkout is slow in prod. Which span takes most of its time?
options: [charge card, check stock, compute tax, save order, send receipt]
servers:
  live: { role: app }
  trial: { role: app, environment: test }
timeline:
  - at: -2d
    on: live
    trace: POST /checkout
    every: 20m
    spans: [{ name: "{{other1}}", ms: 90 }, { name: "{{answer}}", ms: 2100 }, { name: "{{other2}}", ms: 240 }]
    evidence: slowest_span
  - at: -2d
    on: trial
    trace: POST /checkout
    every: 20m
    spans: [{ name: "{{other1}}", ms: 700 }, { name: "{{answer}}", ms: 60 }, { name: "{{other2}}", ms: 210 }]
