# Mail leaves through a relay, whose outbox is blocked by one broken message.
name: relay-unreadable-message
difficulty: hard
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
  - { at: -50m, on: relay, log: worker, level: error, every: 45s, evidence: true,
      message: 'cannot parse message {{id}}: bad MIME boundary, put back at head of outbox' }
  - { at: -50m, on: relay, metric: queue.length, shape: ramp, over: 20m, to: 2000 }
  - { at: -30m, on: worker, log: worker, level: warn, every: 1m,
      message: '{{server.relay}} takes no more mail: its outbox is full' }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: worker, log: worker, level: error, every: 20s,
      message: 'monitoring agent: optional plugin smartctl is missing' }
  - { at: -30m, on: worker, metric: queue.length, shape: ramp, over: 25m, to: 700 }
  - { at: -30m, on: worker, metric: queue.wait_seconds, shape: ramp, to: 900 }
  - { at: -50m..-10m, on: worker, log: deploy, message: 'release {{version}} is live' }
answer: { cause: poison_message, on: relay }
