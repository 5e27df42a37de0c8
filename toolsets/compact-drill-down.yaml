name: compact-drill-down
description: "Result size: the summaries, and two tools that open the lines and points behind them."
extends: compact
tools:
  get_log_lines:
    description: Read the ten newest lines behind a pattern that query_logs showed.
    arguments:
      server_id: { type: string, description: A server id from get_incident_context. }
      search: { type: string, description: A few words of the pattern's example. }
      start: { type: time, optional: true, description: Start of the window; an hour ago by default. }
    calls:
      lines: { op: logs.query, server: $args.server_id, text: $args.search, start: $args.start, limit: 10 }
  get_metric_points:
    description: See the course of a metric that query_metrics showed to have changed, as twelve points.
    arguments:
      server_id: { type: string, description: A server id from get_incident_context. }
      metric: { type: string, description: A metric from query_metrics. }
      start: { type: time, optional: true, description: Start of the window; an hour ago by default. }
    calls:
      points: { op: metrics.query, server: $args.server_id, metric: $args.metric, start: $args.start, sample: 12 }
