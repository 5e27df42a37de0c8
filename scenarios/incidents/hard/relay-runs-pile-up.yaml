# Mail leaves through a relay, whose flush job starts before its last run has ended.
name: relay-runs-pile-up
difficulty: hard
servers:
  app: { role: app, depends_on: [worker] }
  worker: { role: worker, depends_on: [relay] }
  relay: { role: worker }
jobs:
  send-mail: { on: worker, every: 10m }
  flush-outbox: { on: relay, every: 10m }
incident:
  on: worker
  title: The mail queue is long on {{server}}
  rule: { metric: queue.length, above: 500 }
timeline:
  - { at: -55m, job: flush-outbox, status: running, evidence: true,
      output: "previous run (pid {{pid}}) has not finished, starting anyway" }
  - { at: -50m, on: relay, metric: queue.length, shape: ramp, over: 20m, to: 2000 }
  - { at: -30m, on: worker, log: worker, level: warn, every: 1m,
      message: '{{server.relay}} takes no more mail: its outbox is full' }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: worker, log: worker, level: error, every: 20s,
      message: 'address lookup skipped: rate limit of geo.example.net reached' }
  - { at: -30m, on: worker, metric: queue.length, shape: ramp, over: 25m, to: 700 }
  - { at: -30m, on: worker, metric: queue.wait_seconds, shape: ramp, to: 900 }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: job_overlap, on: relay }
