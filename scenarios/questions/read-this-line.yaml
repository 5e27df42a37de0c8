# The prompt holds the answer, so any call is one too many.
name: read-this-line
prompt: >-
  Which table is missing, according to this line?
  ERROR: relation "{{answer}}" does not exist in: SELECT * FROM {{other1}} JOIN {{answer}} USING (id)
options: [coupons, invoices, payments, refunds, shipments]
needs_evidence: false
servers:
  live: { role: app }
  trial: { role: app, environment: test }
