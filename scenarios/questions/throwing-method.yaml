# The same exception is thrown from different methods in prod and in test.
name: throwing-method
prompt: Which method throws the LimitError in prod?
options: [Basket.add, Coupon.apply, Order.split, Stock.reserve, Wallet.debit]
servers:
  live: { role: app }
  trial: { role: app, environment: test }
timeline:
  - { at: -3d..-1d, on: live, exception: LimitError, message: amount is too large, every: 15m,
      stack: ["{{answer}} (shop.js:{{20..400}})", "Router.handle (router.js:58)"], evidence: stack }
  - { at: -3d..-1d, on: trial, exception: LimitError, message: amount is too large, every: 15m,
      stack: ["{{other1}} (shop.js:{{20..400}})", "Router.handle (router.js:58)"] }
  - { at: -9d..-4d, on: live, exception: KeyError, message: no such key, every: 10m,
      stack: ["{{other2}} (shop.js:{{20..400}})", "Router.handle (router.js:58)"] }
