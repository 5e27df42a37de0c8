name: compact-dump
description: "Result size: all of the last 12 hours at once, so nothing can be missed. It needs a large context."
extends: compact
tools:
  query_logs:
    description: Read every log line of a server from the last 12 hours, newest first. One call is enough for a server.
    arguments: { start: null, end: null, source: null }
    calls:
      patterns: null
      lines: { op: logs.query, server: $args.server_id, start: 12h }
  query_metrics:
    description: Read every point of one metric from the last 12 hours, oldest first. Use it to see what changed.
    arguments:
      start: null
      end: null
      metric: { optional: null, description: A metric from list_sources. }
    calls:
      metrics: null
      points: { op: metrics.query, server: $args.server_id, metric: $args.metric, start: 12h }
