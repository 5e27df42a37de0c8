# Mail leaves through a relay, whose flush job no longer runs.
name: relay-timer-lost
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
  - { at: -55m, job: flush-outbox, status: absent }
  - { at: -56m, on: relay, log: system, level: warn, evidence: true,
      message: 'systemd[1]: Stopped and disabled flush-outbox.timer' }
  - { at: -57m, on: relay, log: deploy, message: 'release {{version}} is live' }
  - { at: -50m, on: relay, metric: queue.length, shape: ramp, over: 20m, to: 2000 }
  - { at: -30m, on: worker, log: worker, level: warn, every: 1m,
      message: '{{server.relay}} takes no more mail: its outbox is full' }
  # Louder, but days older than the incident.
  - { at: -4d..-2d, on: worker, log: worker, level: error, every: 20s,
      message: 'link preview skipped: 429 from news.example.net' }
  - { at: -30m, on: worker, metric: queue.length, shape: ramp, over: 25m, to: 700 }
  - { at: -30m, on: worker, metric: queue.wait_seconds, shape: ramp, to: 900 }
  - { at: -50m..-10m, on: worker, log: deploy, message: 'release {{version}} is live' }
answer: { cause: job_not_scheduled, on: relay }
