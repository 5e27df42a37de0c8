# Signed requests are refused once the clock is five minutes off. Only a metric shows it.
name: time-sync-stopped
difficulty: medium
servers:
  app: { role: app, depends_on: [gateway, db], metrics: { calls.failed_percent: 0.5 } }
  gateway: { role: nginx, depends_on: [] }
  db: { role: postgres }
jobs:
  logrotate: { on: gateway, every: 1d }
incident:
  on: app
  title: Outgoing calls are failing on {{server}}
  rule: { metric: calls.failed_percent, above: 10 }
timeline:
  - { at: -9h..-6h, on: app, metric: clock.offset_seconds, shape: ramp, to: 310, evidence: true }
  - { at: -6m, on: app, log: app, level: error, every: 1m,
      message: 'call to pay.internal failed: 403 signature rejected' }
  - { at: -50m..-10m, on: gateway, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: clock_drift, on: app }
