name: compact-crowded-on-demand
description: "Loading: search and execute in front of a crowd, where they save the most."
extends: compact-crowded
loading: on-demand
