name: compact-one-tool
description: "Granularity: one tool, with an action argument, does everything."
extends: compact
merge_into: monitoring
