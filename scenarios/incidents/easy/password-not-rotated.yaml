# The password was rotated, and this server kept the old one.
name: password-not-rotated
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
  rule: { metric: calls.failed_percent, above: 10, changed: -9h..-2h }
timeline:
  - { at: -6m, on: app, log: app, level: error, every: 45s, evidence: true,
      message: 'login to pay.internal refused: wrong password for user "shop"' }
  - { at: -50m..-10m, on: db, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: wrong_password, on: app }
