name: analytics
description: "Six tools for the question scenarios: environments, exceptions, traces and the users of a method."
time: natural
errors: instructive
tools:
  list_environments:
    description: List the environments, such as prod and test, with the ids that the other tools take.
    calls:
      environments: { op: environments.list }

  list_exceptions:
    description: List the exceptions that occurred in one environment, highest priority first, with when each was first seen.
    arguments:
      environment_id: { type: string, description: An id from list_environments. }
      since: { type: time, default: 7d, description: Start of the window; a week ago by default. }
    calls:
      exceptions:
        op: exceptions.list
        environment: $args.environment_id
        start: $args.since
        fields: [id, type, message, count, first_seen, priority]
        limit: 10

  get_exception:
    description: Get one exception's stack trace, the endpoints that it affects, and the parts of its priority.
    arguments:
      exception_id: { type: string, description: An id from list_exceptions. }
    calls:
      exception:
        op: exceptions.get
        id: $args.exception_id
        fields: [type, message, stack, endpoints, priority, priority_parts]

  list_slow_traces:
    description: List the slowest sampled requests in one environment, each with its endpoint and its slowest span.
    arguments:
      environment_id: { type: string, description: An id from list_environments. }
      since: { type: time, default: 1h, description: Start of the window; an hour ago by default. }
    calls:
      traces: { op: traces.list, environment: $args.environment_id, start: $args.since, limit: 10 }

  get_trace:
    description: Get every span of one trace, with its duration.
    arguments:
      trace_id: { type: string, description: An id from list_slow_traces. }
    calls:
      trace: { op: traces.get, id: $args.trace_id }

  list_method_usages:
    description: List the flows that call a method in one environment, with their calls per day.
    arguments:
      method: { type: string, description: "The method, as Class.method." }
      environment_id: { type: string, description: An id from list_environments. }
    calls:
      usages: { op: methods.usages, method: $args.method, environment: $args.environment_id }
