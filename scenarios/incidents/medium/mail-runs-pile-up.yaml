# Each run starts before the last has ended, and they fight over one batch.
name: mail-runs-pile-up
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
  - { at: -35m, job: send-mail, status: running, evidence: true,
      output: "previous run (pid {{pid}}) has not finished, starting anyway" }
  - { at: -6m, on: worker, log: worker, level: warn, every: 1m,
      message: 'batch {{int}} was not sent in time, see the jobs' }
  - { at: -30m, on: worker, metric: queue.length, shape: ramp, over: 25m, to: 700 }
  - { at: -30m, on: worker, metric: queue.wait_seconds, shape: ramp, to: 900 }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: job_overlap, on: worker }
