name: compact-intent
description: "Descriptions: by intent, with the questions that each tool answers."
extends: compact
tools:
  list_open_incidents:
    description: Use this first, when the user mentions an incident, an alert or an outage, or asks "is anything wrong?".
  get_incident_context:
    description: >-
      Use this when you have an incident id and want to know what alerted, where and since when, or which other
      servers could be involved. Then look for the cause in logs and metrics.
  list_sources:
    description: >-
      Use this to find out whether a server's jobs are running as they should, whether its application throws
      exceptions, or which logs and metrics it has.
  query_logs:
    description: >-
      Use this to find out why a server is failing or slow: "which errors are there?", "what happened just before
      the alert?", "was something deployed or changed?". Start the window before the incident opened.
  query_metrics:
    description: >-
      Use this when the logs do not explain an incident, or to confirm a suspicion: "is a resource running out?",
      "what else changed when the alert fired?".
