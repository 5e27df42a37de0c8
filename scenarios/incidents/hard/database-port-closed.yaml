# A new rule on the database's host drops the application's packets.
name: database-port-closed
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
  - { at: -8m, on: db, log: deploy, message: 'settings {{version}} applied' }
  - { at: -6m, on: db, log: kernel, level: warn, every: 45s, evidence: true,
      message: '[UFW BLOCK] IN=eth0 SRC=10.0.1.17 PROTO=TCP DPT=5432' }
  - { at: -6m, on: app, log: app, level: error, every: 1m,
      message: 'new connection to {{server.db}} failed: ETIMEDOUT' }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: app, log: app, level: error, every: 20s,
      message: 'visitor {{ip}} gave a wrong password for "admin"' }
  - { at: -4m..-1m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: firewall_block, on: db }
