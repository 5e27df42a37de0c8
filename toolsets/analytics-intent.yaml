name: analytics-intent
description: "Descriptions: by intent, with the questions that each tool answers."
extends: analytics
tools:
  list_environments:
    description: Use this first when the user names an environment, such as prod or test, to get its id.
  list_exceptions:
    description: Use this when the user asks what is going wrong, whether a release brought errors, or what to fix first.
  get_exception:
    description: Use this to find out where in the code an exception comes from, who is hit by it, or why it ranks as it does.
  list_slow_traces:
    description: Use this when the user asks what is slow or why, or how environments compare in speed.
  get_trace:
    description: Use this to see where the time of one slow request went, step by step.
  list_method_usages:
    description: Use this before code is changed or removed, to see what depends on it at run time.
