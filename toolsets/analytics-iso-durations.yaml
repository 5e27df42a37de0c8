name: analytics-iso-durations
description: "Time: ISO 8601 durations such as P7D, in arguments and results."
extends: analytics
time: iso-durations
