import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { ServedCall } from "./client.js";

export interface Metrics {
  countCall(call: ServedCall): void;
  countRefusal(status: number): void;
  contentType: string;
  render(openSessions: number): Promise<string>;
}

export function createMetrics(tools: string[]): Metrics {
  const registry = new Registry();
  const registers = [registry];
  const labelNames = ["tool"];
  collectDefaultMetrics({ register: registry });
  const calls = new Counter({ name: "mcp_tool_invocations_total", help: "Tool calls.", labelNames, registers });
  const failed = new Counter({
    name: "mcp_tool_invocations_failed_total",
    help: "Tool calls whose outcome was neither ok nor repeat.",
    labelNames,
    registers,
  });
  const seconds = new Histogram({
    name: "mcp_tool_invocation_duration_seconds",
    help: "The time that a tool took to answer.",
    buckets: [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5],
    labelNames,
    registers,
  });
  const refused = new Counter({
    name: "mcp_requests_refused_total",
    help: "HTTP requests that were turned away.",
    labelNames: ["status"],
    registers,
  });
  const sessions = new Gauge({
    name: "mcp_sessions_open",
    help: "Clients that the server holds state for.",
    registers,
  });

  // A series that starts at zero lets rate() see the first call.
  for (const tool of tools) {
    calls.inc({ tool }, 0);
    failed.inc({ tool }, 0);
    seconds.zero({ tool });
  }

  return {
    countCall(call) {
      const labels = { tool: call.label };
      calls.inc(labels);
      if (call.failed) failed.inc(labels);
      seconds.observe(labels, call.ms / 1000);
    },
    countRefusal: (status) => refused.inc({ status }),
    contentType: registry.contentType,
    render(openSessions) {
      sessions.set(openSessions);
      return registry.metrics();
    },
  };
}
