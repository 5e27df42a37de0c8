name: compact-colleague
description: "Descriptions: as for a new colleague, with the vocabulary, the limits and the usual mistakes."
extends: compact
tools:
  list_open_incidents:
    description: >-
      List the incidents that are open now. An incident opens when an alert rule fires on a server. You get each one's
      id, title and opening time. It takes no arguments, and it is the only place to get an incident id, so start here.
  get_incident_context:
    description: >-
      Get one incident with the server that alerted, the rule that fired, the job if there is one, and the servers
      that it talks to. Servers have a name, which people use, and an id, which the other tools need. This shows
      the symptom and not the cause, which may be on a related server. Read logs and metrics next.
  list_sources:
    description: >-
      See what one server has: the names of its log sources and metrics, its jobs with their last runs, the past day's
      application exceptions, and the servers that it talks to. Job runs and exceptions appear only here, not in
      the logs. You need not call it before query_logs or query_metrics, which cover everything by default.
  query_logs:
    description: >-
      Read one server's logs. Lines that differ only in numbers are grouped into a pattern, with a count, the first
      time in the window and an example. You get eight patterns at most, errors first. Every server has some harmless
      errors, so a high count proves little: look for what began shortly before the incident opened, and start
      the window early enough to see that.
  query_metrics:
    description: >-
      Get the first, last, lowest and highest value of one server's metrics over a window, and when each peaked.
      Start the window before the incident opened, so that the first value is the normal one. The alert's own metric
      is known to be off; look for another that changed with it.
