# A release of the service behind the alerting one divides by zero.
name: backend-bad-release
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
  - { at: -8m, on: backend, log: deploy, message: 'release {{version}} is live' }
  - at: -6m
    on: backend
    exception: ArithmeticException
    message: 'division by zero'
    stack: ['Tax.share (Tax.java:48)', 'Quote.build (Quote.java:112)']
    endpoints: [POST /quote]
    every: 1m
    evidence: message
  - { at: -6m, on: backend, log: app, level: error, every: 1m, message: 'POST /quote 500 {{5..40}}ms' }
  - { at: -6m, on: app, log: app, level: error, every: 1m,
      message: 'POST /checkout 502: bad reply from {{server.backend}}' }
  - { at: -6m, on: backend, metric: http.error_percent, to: 45 }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: app, log: app, level: error, every: 20s,
      message: 'thumbnail pool is busy, serving the full image' }
  - { at: -4m..-1m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: code_bug, on: backend }
