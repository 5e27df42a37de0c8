# Another guest of the hypervisor takes the CPU. The logs show only slow statements.
name: noisy-neighbour
difficulty: medium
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
  - { at: -12m, on: db, metric: cpu.steal_percent, to: 58, evidence: true }
  - { at: -6m, on: db, log: postgres, level: warn, every: 1m,
      message: 'duration: {{200..900}} ms  statement: SELECT 1' }
  - { at: -6m, on: app, log: app, level: warn, every: 1m,
      message: 'GET /orders waited {{200..900}}ms for {{server.db}}' }
  - { at: -50m..-10m, on: db, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: cpu_steal, on: db }
