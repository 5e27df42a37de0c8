# It gives the same advice as compact on how to investigate, so that the two differ in their tools alone.
name: naive
description: "A REST API mirrored endpoint for endpoint: short descriptions, ids, Unix timestamps."
time: unix-seconds
errors: generic
tools:
  list_open_incidents:
    description: List open incidents. Start an investigation here.
    calls:
      incidents: { op: incidents.list }

  get_incident_details:
    description: Get an incident by ID. It shows the symptom; read logs and metrics next for the cause.
    arguments:
      incident_id: { type: string }
    calls:
      incident: { op: incidents.get, id: $args.incident_id }

  get_server_details:
    description: Get a server and its recent exceptions by ID.
    arguments:
      server_id: { type: string }
    calls:
      server: { op: servers.get, id: $args.server_id, fields: [id, name, role, job_ids] }
      related_servers: { op: servers.related, id: $args.server_id, fields: [id] }
      exceptions: { op: exceptions.list, server: $args.server_id, start: 1d, fields: [type, message, count, first_seen] }

  get_alert_rule_details:
    description: Get an alert rule by ID.
    arguments:
      rule_id: { type: string }
    calls:
      rule: { op: alert_rules.get, id: $args.rule_id }

  get_job_details:
    description: Get a job and its recent runs by ID.
    arguments:
      job_id: { type: string }
    calls:
      job: { op: jobs.get, id: $args.job_id }

  list_log_sources:
    description: List a server's log sources.
    arguments:
      server_id: { type: string }
    calls:
      sources: { op: log_sources.list, server: $args.server_id }

  list_metrics:
    description: List a server's metrics.
    arguments:
      server_id: { type: string }
    calls:
      metrics: { op: metrics.list, server: $args.server_id }

  query_logs:
    description: >-
      Query a server's logs, newest first. Defaults to the last hour. A cause comes before its alert,
      so start the window before the incident opened.
    arguments:
      server_id: { type: string }
      start: { type: time, optional: true }
      end: { type: time, optional: true }
      source: { type: string, optional: true }
      level: { type: string, enum: [info, warn, error], optional: true, description: Minimum level. }
      page: { type: integer, optional: true }
    calls:
      lines:
        op: logs.query
        server: $args.server_id
        start: $args.start
        end: $args.end
        source: $args.source
        level: $args.level
        limit: 10
        page: $args.page

  query_metrics:
    description: Query a metric of a server. Defaults to the last hour. Use it to see what changed.
    arguments:
      server_id: { type: string }
      metric: { type: string }
      start: { type: time, optional: true }
      end: { type: time, optional: true }
    calls:
      points:
        op: metrics.query
        server: $args.server_id
        metric: $args.metric
        start: $args.start
        end: $args.end
        sample: 12
