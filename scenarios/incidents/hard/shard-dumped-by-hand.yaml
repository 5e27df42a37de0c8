# Queries wait for a remote shard, where someone has started a backup.
name: shard-dumped-by-hand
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
      message: 'pg_dump backup still running: COPY invoices reads {{300..420}} MB/s' }
  - { at: -6m, on: db, log: postgres, level: warn, every: 1m,
      message: 'duration: {{900..4000}} ms  Foreign Scan on {{server.shard}}' }
  - { at: -6m, on: shard, metric: db.query_ms, to: 1500 }
  - { at: -8m, on: shard, metric: cpu.percent, to: 72 }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: db, log: postgres, level: error, every: 20s,
      message: 'advisory lock {{int}} is taken, cleanup skipped' }
  - { at: -6m, on: app, log: app, level: warn, every: 1m,
      message: 'GET /orders waited {{200..900}}ms for {{server.db}}' }
  - { at: -50m..-10m, on: db, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: backup_load, on: shard }
