name: compact-silent-errors
description: "Errors: a bad id or window finds nothing, as in a database query."
extends: compact
errors: silent
