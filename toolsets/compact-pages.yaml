name: compact-pages
description: "Result size: pages of raw log lines in place of patterns."
extends: compact
tools:
  query_logs:
    description: >-
      Read a server's log lines, newest first, 15 to a page. A cause comes before its alert,
      so start the window before the incident opened.
    arguments:
      page: { type: integer, optional: true, description: The next_page of the previous result. }
    calls:
      patterns: null
      lines:
        op: logs.query
        server: $args.server_id
        start: $args.start
        end: $args.end
        source: $args.source
        limit: 15
        page: $args.page
