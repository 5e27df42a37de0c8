name: compact
description: "Five tools shaped around an investigation: related records together, summaries, time in words."
time: natural
errors: instructive
tools:
  list_open_incidents:
    description: List the incidents that are open now, with their ids. Start an investigation here.
    calls:
      incidents: { op: incidents.list }

  get_incident_context:
    description: >-
      Everything about one incident: the server that alerted, the rule that fired, the job if there is one,
      and the servers that it talks to. It shows the symptom; read logs and metrics next for the cause.
    arguments:
      incident_id: { type: string, description: An id from list_open_incidents. }
    calls:
      incident: { op: incidents.get, id: $args.incident_id, fields: [title, opened_at] }
      server: { op: servers.get, id: $incident.server_id, fields: [id, name, role] }
      rule: { op: alert_rules.get, id: $incident.rule_id, fields: [metric, condition, threshold, updated_at] }
      job: { op: jobs.get, id: $incident.job_id, fields: [name, schedule, runs] }
      related_servers: { op: servers.related, id: $incident.server_id }

  list_sources:
    description: >-
      What there is to look at on one server: its log sources, metrics, jobs with their recent runs,
      application exceptions, and the servers that it talks to.
    arguments:
      server_id: { type: string, description: A server id from get_incident_context. }
    calls:
      log_sources: { op: log_sources.list, server: $args.server_id }
      metrics: { op: metrics.list, server: $args.server_id }
      job_list: { op: jobs.list, server: $args.server_id, hidden: true }
      jobs: { op: jobs.get, id: $job_list.id, fields: [name, schedule, runs] }
      exceptions: { op: exceptions.list, server: $args.server_id, start: 1d, fields: [type, message, count, first_seen] }
      related_servers: { op: servers.related, id: $args.server_id }

  query_logs:
    description: >-
      Read a server's logs, grouped into line patterns with counts, errors first. A cause comes before its alert,
      so start the window before the incident opened.
    arguments:
      server_id: { type: string, description: A server id from get_incident_context. }
      start: { type: time, optional: true, description: Start of the window; an hour before its end by default. }
      end: { type: time, optional: true, description: End of the window; the present by default. }
      source: { type: string, optional: true, description: One log source from list_sources; all by default. }
    calls:
      patterns:
        op: logs.summary
        server: $args.server_id
        start: $args.start
        end: $args.end
        source: $args.source
        fields: [source, level, count, first_at, example]
        limit: 8

  query_metrics:
    description: >-
      Summarise a server's metrics over a window: first, last, lowest and highest value. Use it to see what changed.
    arguments:
      server_id: { type: string, description: A server id from get_incident_context. }
      start: { type: time, optional: true, description: Start of the window; an hour before its end by default. }
      end: { type: time, optional: true, description: End of the window; the present by default. }
      metric: { type: string, optional: true, description: One metric from list_sources; all by default. }
    calls:
      metrics: { op: metrics.summary, server: $args.server_id, metric: $args.metric, start: $args.start, end: $args.end }
