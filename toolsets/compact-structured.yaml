name: compact-structured
description: "Result form: an outputSchema, and structured content beside the JSON text."
extends: compact
results: structured
