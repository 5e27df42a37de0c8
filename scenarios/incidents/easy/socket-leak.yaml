# Sockets that are never closed use up the file descriptors.
name: socket-leak
difficulty: easy
servers:
  app: { role: app, depends_on: [backend, db] }
  backend: { role: app }
  db: { role: postgres }
jobs:
  sitemap: { on: app, every: 6h }
incident:
  on: app
  title: Requests are failing on {{server}}
  rule: { metric: http.error_percent, above: 5, changed: -9h..-2h }
timeline:
  - { at: -6m, on: app, log: app, level: error, every: 45s, evidence: true,
      message: 'accept failed: EMFILE, too many open files (limit 1024)' }
  - { at: -50m..-10m, on: db, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: too_many_open_files, on: app }
