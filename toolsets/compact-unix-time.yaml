name: compact-unix-time
description: "Time: Unix seconds, in arguments and results."
extends: compact
time: unix-seconds
