# Queries wait for a remote shard, whose CPU goes to another guest.
name: shard-cpu-stolen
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
  - { at: -12m, on: shard, metric: cpu.steal_percent, to: 64, evidence: true }
  - { at: -12m, on: shard, metric: db.query_ms, to: 1800 }
  - { at: -6m, on: db, log: postgres, level: warn, every: 1m,
      message: 'duration: {{900..4000}} ms  Foreign Scan on {{server.shard}}' }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: db, log: postgres, level: error, every: 20s,
      message: 'could not obtain lock on row in relation "mail_tasks", skipped' }
  - { at: -6m, on: app, log: app, level: warn, every: 1m,
      message: 'GET /orders waited {{200..900}}ms for {{server.db}}' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: cpu_steal, on: shard }
