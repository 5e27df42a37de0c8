name: compact-iso-no-clock
description: "Clock: the model is not told the time, and takes its timestamps from results."
extends: compact-iso-time
clock: untold
