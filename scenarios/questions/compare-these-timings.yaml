# The prompt holds the answer, so any call is one too many.
name: compare-these-timings
prompt: >-
  I timed three steps: {{other1}} took {{20..90}} ms, {{answer}} took {{2..9}} s and {{other2}} took {{200..900}} ms.
  Which was the slowest?
options: [build, deploy, lint, migrate, upload]
needs_evidence: false
servers:
  live: { role: app }
  trial: { role: app, environment: test }
