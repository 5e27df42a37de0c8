# The 32-bit key of the orders table has reached its last value.
name: order-ids-run-out
difficulty: easy
servers:
  app: { role: app }
  db: { role: postgres, depends_on: [store] }
  store: { role: host }
jobs:
  export: { on: db, every: 1h }
  snapshot: { on: store, every: 6h }
incident:
  on: db
  title: Writes are failing on {{server}}
  rule: { metric: db.failed_writes, above: 20 }
timeline:
  - { at: -6m, on: db, log: postgres, level: error, every: 45s, evidence: true,
      message: 'integer out of range for column "id" of table "orders"' }
  - { at: -3d, on: db, metric: disk.used_percent, shape: ramp, to: 78 }
  - { at: -6m, on: app, log: app, level: error, every: 1m, message: 'POST /orders 500: write to {{server.db}} failed' }
  - { at: -50m..-10m, on: store, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: id_overflow, on: db }
