name: compact-unix-millis
description: "Time: Unix milliseconds, in arguments and results."
extends: compact
time: unix-milliseconds
