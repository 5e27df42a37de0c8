# An ALTER TABLE holds a lock, and every query queues behind it.
name: migration-holds-lock
difficulty: easy
servers:
  app: { role: app, depends_on: [db] }
  db: { role: postgres, depends_on: [shard] }
  shard: { role: postgres }
jobs:
  backup: { on: db, every: 1d }
  vacuum: { on: shard, every: 6h }
incident:
  on: db
  title: Queries are slow on {{server}}
  rule: { metric: db.query_ms, above: 50, changed: -5m }
timeline:
  - { at: -6m, on: db, log: postgres, level: warn, every: 45s, evidence: true,
      message: 'process {{pid}} still waiting for lock on "orders", blocked by {{id}}' }
  - { at: -6m, on: app, log: app, level: warn, every: 1m,
      message: 'GET /orders waited {{200..900}}ms for {{server.db}}' }
  - { at: -50m..-10m, on: shard, log: deploy, message: 'settings {{version}} applied' }
  - { at: -5m, on: db, log: deploy, message: 'alert rule db.query_ms edited: runbook link added' }
answer: { cause: lock_wait, on: db }
