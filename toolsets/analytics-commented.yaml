name: analytics-commented
description: "Result form: JSON with a _comment that explains its fields."
extends: analytics
tools:
  list_environments:
    comment: id identifies an environment, and name is what people call it.
  list_exceptions:
    comment: count is for the window, first_seen is the first time ever. priority runs from 0 to 100, the most urgent.
  get_exception:
    comment: The first frame of stack threw it. priority is the sum of frequency (to 50), novelty (to 30) and reach (to 20).
  list_slow_traces:
    comment: Each trace is one request, so an endpoint can occur several times. slowest_span is its longest step.
  get_trace:
    comment: The spans ran one after another, and add up to duration_ms.
  list_method_usages:
    comment: Each flow calls the method in this environment, and a change to the method could break it.
