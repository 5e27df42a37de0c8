# The server's own client certificate was not renewed.
name: client-certificate-lapsed
difficulty: easy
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
  - { at: -6m, on: app, log: app, level: error, every: 45s, evidence: true,
      message: 'TLS handshake failed: certificate /etc/shop/client.pem has expired' }
  - { at: -50m..-10m, on: gateway, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: certificate_expired, on: app }
