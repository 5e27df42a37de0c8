# All calls go through a gateway, whose clock is so far behind that fresh tokens look early.
name: gateway-clock-behind
difficulty: hard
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
  - { at: -6m, on: gateway, log: nginx, level: error, every: 45s, evidence: true,
      message: '*{{int}} token refused: issued {{410..415}} seconds ahead of the local clock' }
  - { at: -9h..-6h, on: gateway, log: system, level: warn, evidence: true,
      message: 'chronyd[{{id}}]: no reachable time source, the local clock is drifting' }
  - { at: -6m, on: app, log: app, level: error, every: 1m,
      message: 'call through {{server.gateway}} failed: 502 Bad Gateway' }
  - { at: -6m, on: gateway, metric: http.error_percent, to: 70 }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: app, log: app, level: error, every: 20s,
      message: 'visitor {{ip}} blocked by the login firewall' }
  - { at: -50m..-10m, on: db, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: clock_drift, on: gateway }
