name: compact-crowded
description: "Crowded client: 40 tools of other servers stand beside ours. --crowd sets their number."
extends: compact
crowd: true
