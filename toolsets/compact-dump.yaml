name: compact-dump
description: "Result size: all log lines of the last 12 hours at once, so nothing can be missed. It needs a large context."
extends: compact
tools:
  query_logs:
    description: Read every log line of a server from the last 12 hours, newest first. One call is enough for a server.
    arguments: { start: null, end: null, source: null }
    calls:
      patterns: null
      lines: { op: logs.query, server: $args.server_id, start: 12h }
