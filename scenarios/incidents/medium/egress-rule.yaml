# A rule loaded before the alert drops new connections. Open ones lasted a while.
name: egress-rule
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
  - { at: -40m..-20m, on: app, log: system, level: warn, evidence: true,
      message: 'nft[{{pid}}]: firewall rule added: output tcp dport 443 drop' }
  - { at: -6m, on: app, log: app, level: error, every: 1m,
      message: 'call to pay.internal failed: connect ETIMEDOUT, see the system log' }
  - { at: -50m..-10m, on: db, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: firewall_block, on: app }
