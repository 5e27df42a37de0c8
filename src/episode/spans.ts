import { type Attributes, context, type Span, SpanStatusCode, trace } from "@opentelemetry/api";
import type { Model } from "../model/types.js";
import type { ToolSession } from "../tools/mcp/types.js";

// These do nothing until the user registers an OpenTelemetry SDK. Spans hold names and counts, never text.

export async function inSpan<T>(
  name: string,
  attributes: Attributes,
  work: (span: Span) => Promise<T>,
  parent?: Span,
): Promise<T> {
  const within = parent ? trace.setSpan(context.active(), parent) : context.active();
  const span = trace.getTracer("tooltrial").startSpan(name, { attributes }, within);
  try {
    return await work(span);
  } catch (error) {
    span.setStatus({ code: SpanStatusCode.ERROR });
    throw error;
  } finally {
    span.end();
  }
}

export function tracedModel(model: Model, episode: Span): Pick<Model, "complete" | "weigh"> {
  if (!episode.isRecording()) return model;
  const attributes = { "gen_ai.operation.name": "chat", "gen_ai.request.model": model.identity.name };
  return {
    weigh:
      model.weigh &&
      ((request) => inSpan(`weigh ${model.identity.name}`, attributes, async () => model.weigh?.(request), episode)),
    complete: (request) =>
      inSpan(
        `chat ${model.identity.name}`,
        attributes,
        async (span) => {
          const reply = await model.complete(request);
          span.setAttributes({
            "gen_ai.usage.input_tokens": reply.usage.prompt,
            "gen_ai.usage.output_tokens": reply.usage.output,
          });
          return reply;
        },
        episode,
      ),
  };
}

export function tracedSession(session: ToolSession, episode: Span): ToolSession {
  if (!episode.isRecording()) return session;
  return {
    ...session,
    call: (name, args, signal) =>
      inSpan(
        `execute_tool ${name}`,
        { "gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": name },
        async (span) => {
          const result = await session.call(name, args, signal);
          if (result.isError) span.setStatus({ code: SpanStatusCode.ERROR });
          return result;
        },
        episode,
      ),
  };
}
