# A migration dropped the index that the order history needs.
name: index-dropped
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
      message: 'slow query: Seq Scan on orders read {{2..4}}M rows, no index on user_id' }
  - { at: -6m, on: db, metric: cpu.percent, to: 88 }
  - { at: -6m, on: app, log: app, level: warn, every: 1m,
      message: 'GET /orders waited {{200..900}}ms for {{server.db}}' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: missing_index, on: db }
