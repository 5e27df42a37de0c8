# The slowest endpoint is slow in both environments, and another is slow only in test.
name: slow-in-prod-only
prompt: Compare slow traces in test and prod. Which endpoint is much slower in prod than in test?
options: [GET /cart, GET /invoices, GET /orders, GET /reviews, GET /wishlist]
needs_evidence: all
servers:
  live: { role: app }
  trial: { role: app, environment: test }
timeline:
  - { at: -7d, on: live, trace: "{{answer}}", every: 30m, spans: [{ name: handler, ms: 2400 }], evidence: true }
  - { at: -7d, on: trial, trace: "{{answer}}", every: 30m, spans: [{ name: handler, ms: 150 }], evidence: true }
  - { at: -7d, on: live, trace: "{{other1}}", every: 30m, spans: [{ name: handler, ms: 3800 }] }
  - { at: -7d, on: trial, trace: "{{other1}}", every: 30m, spans: [{ name: handler, ms: 3800 }] }
  - { at: -7d, on: live, trace: "{{other2}}", every: 30m, spans: [{ name: handler, ms: 200 }] }
  - { at: -7d, on: trial, trace: "{{other2}}", every: 30m, spans: [{ name: handler, ms: 2600 }] }
