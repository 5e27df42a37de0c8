name: compact-lookups
description: "Granularity: a separate look-up for each kind of record, in place of one result that has them all."
extends: compact
tools:
  get_incident_context:
    name: get_incident
    description: >-
      One incident, with the ids of the server that alerted, the rule that fired and the job if there is one.
      It shows the symptom; read logs and metrics next for the cause.
    calls:
      incident: { fields: [title, opened_at, server_id, rule_id, job_id] }
      server: null
      rule: null
      job: null
      related_servers: null
  get_server:
    description: A server's name and role, and the servers that it talks to.
    arguments:
      server_id: { type: string, description: A server id from get_incident_context. }
    calls:
      server: { op: servers.get, id: $args.server_id, fields: [id, name, role] }
      related_servers: { op: servers.related, id: $args.server_id }
  get_alert_rule:
    description: An alert rule's metric and threshold, and when it was last edited.
    arguments:
      rule_id: { type: string, description: A rule id from get_incident_context. }
    calls:
      rule: { op: alert_rules.get, id: $args.rule_id, fields: [metric, condition, threshold, updated_at] }
  get_job:
    description: A job's schedule and recent runs.
    arguments:
      job_id: { type: string, description: A job id from get_incident_context. }
    calls:
      job: { op: jobs.get, id: $args.job_id, fields: [name, schedule, runs] }
