# The list ranks the exceptions, and only the details name an endpoint.
name: top-exception-endpoint
prompt: Which endpoint does the exception with the highest priority in prod affect?
options: [POST /cart, POST /checkout, POST /login, POST /returns, POST /reviews]
servers:
  live: { role: app }
  trial: { role: app, environment: test }
timeline:
  - { at: -20h..-10h, on: live, exception: StateError, message: record is stale, every: 2m,
      endpoints: ["{{answer}}"], evidence: endpoints }
  - { at: -12d..-9d, on: live, exception: ParseError, message: bad date, every: 1m, endpoints: ["{{other1}}"] }
  - { at: -5d..-4d, on: live, exception: KeyError, message: no such key, every: 40m, endpoints: ["{{other2}}"] }
  - { at: -20h..-10h, on: trial, exception: RangeError, message: bad index, every: 1m, endpoints: ["{{other3}}"] }
