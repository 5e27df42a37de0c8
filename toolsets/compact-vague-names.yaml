name: compact-vague-names
description: "Names: short and general. The descriptions say what each tool does."
extends: compact
tools:
  list_open_incidents: { name: list }
  get_incident_context: { name: get_info }
  list_sources: { name: browse }
  query_logs: { name: search }
  query_metrics: { name: get_data }
