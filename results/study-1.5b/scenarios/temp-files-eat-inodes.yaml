# The error reads like a full disk, but half of the bytes are free: only the metrics tell.
name: temp-files-eat-inodes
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
  - { at: -5h..-3h, on: db, metric: disk.inodes_percent, shape: ramp, over: 170m, to: 100, evidence: true }
  - { at: -6m, on: db, log: postgres, level: error, every: 1m,
      message: 'could not create file "base/{{int}}": No space left on device' }
  - { at: -6m, on: app, log: app, level: error, every: 1m, message: 'POST /orders 500: write to {{server.db}} failed' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: out_of_inodes, on: db }
