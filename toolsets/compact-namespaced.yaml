name: compact-namespaced
description: "Names: each begins with the name of the server that it belongs to."
extends: compact
prefix: monitoring_
