# A control: the queue drained long ago, and the monitoring agent replays old readings.
name: agent-stuck
difficulty: easy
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
  - { at: -6m, on: worker, log: system, level: error, every: 45s, evidence: true,
      message: 'monitoring agent: replaying stale queue.length data from yesterday' }
  - { at: -6m, on: worker, log: worker, level: error, every: 45s, evidence: true,
      message: 'metrics push refused: monitoring agent is stuck on stale data, queue.length is {{10..40}}' }
  - { at: -6m, on: worker, metric: queue.length, to: 700 }
  - { at: -50m..-10m, on: app, log: deploy, message: 'release {{version}} is live' }
answer: { cause: monitoring_fault, on: worker }
