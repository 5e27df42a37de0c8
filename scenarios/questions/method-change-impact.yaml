# One flow calls the method in prod. Others call it only in test, or call its neighbours.
name: method-change-impact
prompt: Would changing the method Price.round break anything in prod? Which flow uses it there?
options: [checkout, gift cards, invoices, refunds, subscriptions]
servers:
  live: { role: app }
  trial: { role: app, environment: test }
usages:
  - { method: Price.round, flow: "{{answer}}", calls_per_day: 1200, evidence: true }
  - { method: Price.round, flow: "{{other1}}", calls_per_day: 4000, environment: test }
  - { method: Price.round, flow: "{{other2}}", calls_per_day: 300, environment: test }
  - { method: Price.format, flow: "{{other3}}", calls_per_day: 7000 }
  - { method: Price.parse, flow: "{{other4}}", calls_per_day: 900 }
