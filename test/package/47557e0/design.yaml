name: our-design
extends: compact
instructions: Begin with the open incidents.
