# A leak grows until the kernel kills the process, again and again.
name: heap-leak
difficulty: easy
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
  - { at: -2h, on: app, metric: memory.used_percent, shape: ramp, over: 110m, to: 99, evidence: true }
  - { at: -6m, on: app, log: kernel, level: error, every: 45s, evidence: true,
      message: 'Out of memory: Killed process {{pid}} (node)' }
  - { at: -6m, on: app, log: app, level: error, every: 45s, evidence: true,
      message: 'process {{pid}} exited with SIGKILL (out of memory), restarting' }
  - { at: -50m..-10m, on: backend, log: deploy, message: 'release {{version}} is live' }
answer: { cause: out_of_memory, on: app }
