# The address was logged once, at the restart before the alert.
name: staging-url-in-prod
difficulty: medium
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
  - { at: -30m..-12m, on: app, log: app, level: warn, evidence: true,
      message: 'starting in production with PAYMENTS_URL=https://pay.staging.internal' }
  - { at: -6m, on: app, log: app, level: error, every: 1m, message: 'POST /checkout 500: payment account not found' }
  - { at: -50m..-10m, on: backend, log: deploy, message: 'release {{version}} is live' }
answer: { cause: wrong_config, on: app }
