# A control: the database is read-only on purpose, as announced before the alert.
name: read-only-window
difficulty: medium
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
  - { at: -40m..-20m, on: db, log: deploy, level: warn, evidence: true,
      message: 'planned maintenance CHG-{{id}} begins: read-only for 6 hours' }
  - { at: -6m, on: db, log: postgres, level: error, every: 1m,
      message: 'cannot execute INSERT in a read-only transaction' }
  - { at: -6m, on: app, log: app, level: error, every: 1m, message: 'POST /orders 500: write to {{server.db}} failed' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: planned_maintenance, on: db }
