# Commits wait for the WAL store, whose drive is failing.
name: wal-store-drive-dying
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
  - { at: -6m, on: store, log: kernel, level: error, every: 45s, evidence: true,
      message: 'I/O error, dev sdc, sector {{10000..99999}}: write failed, resetting link' }
  - { at: -6m, on: db, log: postgres, level: error, every: 1m,
      message: 'commit canceled: {{server.store}} did not confirm the WAL write' }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: db, log: postgres, level: error, every: 20s,
      message: 'report query canceled: temporary file size exceeds temp_file_limit' }
  - { at: -3d, on: db, metric: disk.used_percent, shape: ramp, to: 81 }
  - { at: -6m, on: app, log: app, level: error, every: 1m, message: 'POST /orders 500: write to {{server.db}} failed' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: failing_drive, on: store }
