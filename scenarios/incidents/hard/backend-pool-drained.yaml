# The service behind the alerting one has no database connection left.
name: backend-pool-drained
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
      message: 'connection pool exhausted: active=30 idle=0 waiting={{30..90}}' }
  - { at: -6m, on: app, log: app, level: error, every: 1m,
      message: 'POST /checkout 502: bad reply from {{server.backend}}' }
  - { at: -6m, on: backend, metric: http.error_percent, to: 45 }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: app, log: app, level: error, every: 20s,
      message: 'link to staging.shop.example in banner {{int}} was removed' }
  - { at: -50m..-10m, on: db, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: pool_exhausted, on: backend }
