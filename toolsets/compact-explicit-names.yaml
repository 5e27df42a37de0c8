name: compact-explicit-names
description: "Names: each says what the tool takes and what it returns."
extends: compact
tools:
  list_open_incidents: { name: list_currently_open_incidents }
  get_incident_context: { name: get_incident_with_server_and_alert_rule }
  list_sources: { name: list_server_logs_metrics_jobs_and_exceptions }
  query_logs: { name: summarise_server_log_patterns }
  query_metrics: { name: summarise_server_metric_changes }
