name: compact-commented
description: "Result form: JSON with a _comment that explains its fields."
extends: compact
tools:
  list_open_incidents:
    comment: opened_at is when the alert fired.
  get_incident_context:
    comment: server is the one that alerted, and rule is why. related_servers call it or are called by it.
  list_sources:
    comment: A job's runs are newest first. An exception's count is for the past day.
  query_logs:
    comment: Each pattern stands for count similar lines. first_at is its first line in the window, example its newest.
  query_metrics:
    comment: first and last are the values at the window's ends. peak_at is when max was reached.
