# Commits wait for the WAL store, whose volume is full.
name: wal-store-full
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
  - { at: -3h, on: store, metric: disk.used_percent, shape: ramp, to: 99 }
  - { at: -6m, on: store, metric: disk.used_percent, to: 100, evidence: true }
  - { at: -6m, on: store, log: system, level: error, every: 45s, evidence: true,
      message: 'pg_receivewal[{{id}}]: could not write WAL: No space left on device, 0 bytes free' }
  - { at: -6m, on: db, log: postgres, level: error, every: 1m,
      message: 'commit canceled: {{server.store}} did not confirm the WAL write' }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: db, log: postgres, level: error, every: 20s,
      message: 'value "{{int}}0000000" is out of range for type integer in SELECT' }
  - { at: -6m, on: app, log: app, level: error, every: 1m, message: 'POST /orders 500: write to {{server.db}} failed' }
  - { at: -50m..-10m, on: db, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: disk_full, on: store }
