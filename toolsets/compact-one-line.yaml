name: compact-one-line
description: "Descriptions: one line on what each tool does."
extends: compact
tools:
  list_open_incidents: { description: List the open incidents. }
  get_incident_context: { description: "Get an incident with its server, alert rule, job and related servers." }
  list_sources: { description: "List a server's log sources, metrics, jobs, exceptions and related servers." }
  query_logs: { description: Get a server's log patterns with counts. }
  query_metrics: { description: "Get the first, last, lowest and highest value of a server's metrics." }
