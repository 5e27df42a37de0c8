name: compact-on-demand
description: "Loading: two tools, search and execute, stand in front of the rest."
extends: compact
loading: on-demand
