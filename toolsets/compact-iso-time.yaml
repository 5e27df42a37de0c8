name: compact-iso-time
description: "Time: ISO 8601 timestamps, in arguments and results."
extends: compact
time: iso-timestamps
