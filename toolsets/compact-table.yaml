name: compact-table
description: "Result form: a text table, which names each field once."
extends: compact
results: table
