# All calls go through a gateway, whose resolver no longer answers.
name: gateway-resolver-gone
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
      message: '*{{int}} pay.internal could not be resolved (2: Server failure)' }
  - { at: -6m, on: app, log: app, level: error, every: 1m,
      message: 'call through {{server.gateway}} failed: 502 Bad Gateway' }
  - { at: -6m, on: gateway, metric: http.error_percent, to: 70 }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: app, log: app, level: error, every: 20s,
      message: 'feed of partner {{int}} skipped: its certificate has expired' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: dns_failure, on: gateway }
