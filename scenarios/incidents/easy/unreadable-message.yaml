# One broken message returns to the head of the queue for ever.
name: unreadable-message
difficulty: easy
servers:
  app: { role: app, depends_on: [worker] }
  worker: { role: worker, depends_on: [relay] }
  relay: { role: worker }
jobs:
  send-mail: { on: worker, every: 10m }
  flush-outbox: { on: relay, every: 10m }
incident:
  on: worker
  title: The mail queue is long on {{server}}
  rule: { metric: queue.length, above: 500 }
timeline:
  - { at: -30m, on: worker, log: worker, level: error, every: 45s, evidence: true,
      message: 'cannot parse message {{id}}: invalid JSON, put back at head of queue' }
  - { at: -30m, on: worker, metric: queue.length, shape: ramp, over: 25m, to: 700 }
  - { at: -30m, on: worker, metric: queue.wait_seconds, shape: ramp, to: 900 }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: poison_message, on: worker }
