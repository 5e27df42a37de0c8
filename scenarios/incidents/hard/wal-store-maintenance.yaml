# A control: the WAL store is offline on purpose, as announced there before the alert.
name: wal-store-maintenance
difficulty: hard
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
  - { at: -20m..-8m, on: store, log: deploy, level: warn, evidence: true,
      message: 'planned maintenance CHG-{{id}} begins: WAL receiver paused for 6 hours' }
  - { at: -6m, on: db, log: postgres, level: error, every: 1m,
      message: 'commit canceled: {{server.store}} did not confirm the WAL write' }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: db, log: postgres, level: error, every: 20s,
      message: 'could not write debug dump to /tmp: No space left on device' }
  - { at: -6m, on: app, log: app, level: error, every: 1m, message: 'POST /orders 500: write to {{server.db}} failed' }
  - { at: -50m..-10m, on: db, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: planned_maintenance, on: store }
