# An error path keeps its database connection, until none is left.
name: connection-leak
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
  rule: { metric: http.error_percent, above: 5 }
timeline:
  - { at: -6m, on: app, log: app, level: error, every: 45s, evidence: true,
      message: 'connection pool exhausted: 20 of 20 in use, {{30..90}} waiting' }
  - { at: -6m, on: app, metric: http.latency_ms, to: 5000 }
  - { at: -50m..-10m, on: backend, log: deploy, message: 'release {{version}} is live' }
answer: { cause: pool_exhausted, on: app }
