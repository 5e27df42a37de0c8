name: compact-mixed-time
description: "Time: Unix seconds in arguments, but readable ISO 8601 timestamps in results."
extends: compact-unix-time
result_time: iso-timestamps
