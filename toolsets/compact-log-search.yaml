name: compact-log-search
description: "Result size: a text filter on the log query, so that the model can ask for just the lines it wants."
extends: compact
tools:
  query_logs:
    arguments:
      search: { type: string, optional: true, description: Only lines that contain this text. }
    calls:
      patterns: { text: $args.search }
