# Commits wait for the WAL store, which has bytes to spare but can create no file.
name: wal-store-inodes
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
  - { at: -6m, on: store, log: system, level: error, every: 45s, evidence: true,
      message: 'pg_receivewal[{{id}}]: could not create segment: 0 free inodes on /wal' }
  - { at: -6m, on: db, log: postgres, level: error, every: 1m,
      message: 'commit canceled: {{server.store}} did not confirm the WAL write' }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: db, log: postgres, level: error, every: 20s,
      message: 'COPY from /mnt/usb/import.csv skipped: Input/output error' }
  - { at: -6m, on: app, log: app, level: error, every: 1m, message: 'POST /orders 500: write to {{server.db}} failed' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: out_of_inodes, on: store }
