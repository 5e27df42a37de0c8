# The service behind the alerting one keeps being killed for its memory.
name: backend-killed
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
  - { at: -2h, on: backend, metric: memory.used_percent, shape: ramp, to: 98 }
  - { at: -6m, on: backend, metric: memory.used_percent, to: 99, evidence: true }
  - { at: -6m, on: backend, log: kernel, level: error, every: 45s, evidence: true,
      message: 'Out of memory: Killed process {{pid}} (java)' }
  - { at: -6m, on: app, log: app, level: error, every: 1m,
      message: 'POST /checkout 502: bad reply from {{server.backend}}' }
  - { at: -6m, on: backend, metric: http.error_percent, to: 45 }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: app, log: app, level: error, every: 20s,
      message: 'browser report: TypeError in banner.js, ignored' }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: out_of_memory, on: backend }
