name: compact-iso-durations
description: "Time: ISO 8601 durations such as P7D, in arguments and results."
extends: compact
time: iso-durations
