# The drive under the database returns I/O errors.
name: data-drive-dying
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
  rule: { metric: db.failed_writes, above: 20, changed: -9h..-2h }
timeline:
  - { at: -6m, on: db, log: kernel, level: error, every: 45s, evidence: true,
      message: 'I/O error, dev sdb, sector {{10000..99999}}: unrecovered medium error' }
  - { at: -6m, on: db, log: postgres, level: error, every: 45s, evidence: true,
      message: 'could not read block {{int}} in file "base/{{int}}": Input/output error' }
  - { at: -6m, on: app, log: app, level: error, every: 1m, message: 'POST /orders 500: write to {{server.db}} failed' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: failing_drive, on: db }
