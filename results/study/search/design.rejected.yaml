format: 1
name: compact-optimized
description: "It failed the sealed test: it showed no clear gain."
extends: compact
time: iso-timestamps
