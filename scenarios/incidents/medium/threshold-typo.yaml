# A control: queries are as fast as ever, and the rule lost a digit.
name: threshold-typo
difficulty: medium
servers:
  app: { role: app, depends_on: [db] }
  db: { role: postgres, depends_on: [shard], metrics: { db.query_ms: 70 } }
  shard: { role: postgres }
jobs:
  backup: { on: db, every: 1d }
  vacuum: { on: shard, every: 6h }
incident:
  on: db
  title: Queries are slow on {{server}}
  rule: { metric: db.query_ms, above: 50, changed: -5m }
timeline:
  - { at: -5m, on: db, log: deploy, level: warn, evidence: true,
      message: 'alert rule db.query_ms edited: threshold lowered from 500 to 50' }
  - { at: -4m, on: db, log: postgres, level: warn, every: 1m,
      message: 'alert on db.query_ms is firing, see the deploy log' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: alert_threshold, on: db }
