# Queries wait for a remote shard, which has lost an index.
name: shard-index-dropped
difficulty: hard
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
  rule: { metric: db.query_ms, above: 50 }
timeline:
  - { at: -6m, on: shard, log: postgres, level: warn, every: 45s, evidence: true,
      message: 'slow query: Seq Scan on invoices read {{2..4}}M rows, no index on order_id' }
  - { at: -6m, on: db, log: postgres, level: warn, every: 1m,
      message: 'duration: {{900..4000}} ms  Foreign Scan on {{server.shard}}' }
  - { at: -6m, on: shard, metric: db.query_ms, to: 2100 }
  - { at: -6m, on: shard, metric: cpu.percent, to: 91 }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: db, log: postgres, level: error, every: 20s,
      message: 'backup label file "backup_label.old" is unreadable, ignored' }
  - { at: -6m, on: app, log: app, level: warn, every: 1m,
      message: 'GET /orders waited {{200..900}}ms for {{server.db}}' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: missing_index, on: shard }
