name: compact-no-clock
description: "Clock: the model is not told the time, which plain words do not need."
extends: compact
clock: untold
