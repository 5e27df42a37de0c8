# The service behind the alerting one has used up its file descriptors.
name: backend-socket-leak
difficulty: hard
servers:
  app: { role: app, depends_on: [backend, db] }
  backend: { role: app }
  db: { role: postgres }
jobs:
  sitemap: { on: app, every: 6h }
incident:
  on: app
  title: Requests are failing on {{server}}
  rule: { metric: http.error_percent, above: 5 }
timeline:
  - { at: -6m, on: backend, log: app, level: error, every: 45s, evidence: true,
      message: 'java.net.SocketException: Too many open files' }
  - { at: -6m, on: app, log: app, level: error, every: 1m,
      message: 'POST /checkout 502: bad reply from {{server.backend}}' }
  - { at: -6m, on: backend, metric: http.error_percent, to: 45 }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: app, log: app, level: error, every: 20s,
      message: 'preview of upload {{int}} skipped: over its memory budget' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: too_many_open_files, on: backend }
