# A release reads a discount that most carts lack. Only the exception tracker has the error.
name: null-discount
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
  - { at: -8m, on: app, log: deploy, message: 'release {{version}} is live' }
  - at: -6m
    on: app
    exception: TypeError
    message: 'cannot read ''rate'' of undefined'
    stack: ['Cart.total (cart.js:64)', 'Checkout.submit (checkout.js:31)']
    endpoints: [POST /checkout]
    every: 1m
    evidence: true
  - { at: -6m, on: app, log: app, level: error, every: 1m, message: 'POST /checkout 500 {{5..40}}ms' }
  - { at: -4m..-1m, on: db, log: deploy, message: 'settings {{version}} applied' }
answer: { cause: code_bug, on: app }
