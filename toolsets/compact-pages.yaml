name: compact-pages
description: "Result size: pages of raw log lines and metric points, with filters, in place of summaries."
extends: compact
tools:
  query_logs:
    description: >-
      Read a server's log lines, newest first, 15 to a page. Filter by level to skip routine lines. A cause comes
      before its alert, so start the window before the incident opened.
    arguments:
      level: { type: string, enum: [info, warn, error], optional: true, description: The lowest level wanted. }
      page: { type: integer, optional: true, description: The next_page of the previous result. }
    calls:
      patterns: null
      lines:
        op: logs.query
        server: $args.server_id
        start: $args.start
        end: $args.end
        source: $args.source
        level: $args.level
        limit: 15
        page: $args.page
  query_metrics:
    description: Read one metric's points, five minutes apart and oldest first, 24 to a page. Use it to see what changed.
    arguments:
      metric: { optional: null, description: A metric from list_sources. }
      page: { type: integer, optional: true, description: The next_page of the previous result. }
    calls:
      metrics: null
      points:
        op: metrics.query
        server: $args.server_id
        metric: $args.metric
        start: $args.start
        end: $args.end
        limit: 24
        page: $args.page
