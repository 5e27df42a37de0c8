# A change of settings removed the timer. The runs just stop, and the last ones were healthy.
name: timer-lost
difficulty: medium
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
  - { at: -35m, job: send-mail, status: absent }
  - { at: -36m, on: worker, log: system, level: warn, evidence: true,
      message: 'systemd[1]: Stopped and disabled send-mail.timer' }
  - { at: -6m, on: worker, log: worker, level: warn, every: 1m,
      message: 'batch {{int}} was not sent in time, see the system log' }
  - { at: -37m, on: worker, log: deploy, message: 'release {{version}} is live' }
  - { at: -30m, on: worker, metric: queue.length, shape: ramp, over: 25m, to: 700 }
  - { at: -30m, on: worker, metric: queue.wait_seconds, shape: ramp, to: 900 }
  - { at: -50m..-10m, on: relay, log: deploy, message: 'release {{version}} is live' }
answer: { cause: job_not_scheduled, on: worker }
