# The nightly backup was moved into the busiest hours.
name: backup-at-peak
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
  rule: { metric: db.query_ms, above: 50 }
timeline:
  - { at: -6m, on: db, log: postgres, level: warn, every: 45s, evidence: true,
      message: 'pg_dump backup still running: COPY orders reads {{300..420}} MB/s' }
  - { at: -8m, job: backup, status: running, output: "pg_dump: dumping table orders", evidence: true }
  - { at: -8m, on: db, metric: cpu.percent, to: 74 }
  - { at: -6m, on: app, log: app, level: warn, every: 1m,
      message: 'GET /orders waited {{200..900}}ms for {{server.db}}' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: backup_load, on: db }
