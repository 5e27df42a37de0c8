# For a container that runs `tooltrial serve --http 8750`. A worker answers the same paths.
# Calls run one at a time, so the liveness probe must wait longer than --call-timeout.
startupProbe: { httpGet: { path: /startup, port: 8750 }, periodSeconds: 1, failureThreshold: 30 }
livenessProbe: { httpGet: { path: /alive, port: 8750 }, timeoutSeconds: 15 }
readinessProbe: { httpGet: { path: /health, port: 8750 } }
