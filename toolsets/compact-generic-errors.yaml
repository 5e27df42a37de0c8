name: compact-generic-errors
description: "Errors: an HTTP status line and no more."
extends: compact
errors: generic
