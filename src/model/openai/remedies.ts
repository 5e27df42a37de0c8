import type { JsonObject } from "../../tools/mcp/types.js";
import type { Adaptation } from "../adaptations.js";

export interface WireMessage extends JsonObject {
  role: string;
  content: string | null;
}

export interface Body extends JsonObject {
  messages: WireMessage[];
}

/** A way round one thing that strict servers refuse. */
export interface Remedy {
  /** Absent where the model cannot tell the difference. */
  adaptation?: Adaptation;
  /** Whether a refusal in these words makes it worth a try. Only an accepted request shows that it was the cause. */
  fits(refusal: string): boolean;
  /** Refusals of this kind name no field, so it is suspected only until the server has taken that shape. */
  judgedByShape?: boolean;
  /** Undefined where the request has nothing of the kind. */
  apply(body: Body): Body | undefined;
}

const naming = (words: RegExp) => (refusal: string) => words.test(refusal);
const BY_SHAPE = {
  judgedByShape: true,
  fits: naming(
    /role|system|developer|instruction|assistant|user|message|content|\bturns?\b|alternat|conversation|empty|blank|template|jinja/i,
  ),
};
/** A range or another value is on offer, so the user can choose one. */
const ABOUT_A_VALUE = /(?<![\w.[-])\d(?:\.\d+)?(?![\w\]-])|\b(?:range|between|greater|less than|positive)\b/i;
/** The field itself is refused, so a number in such words is a model's version. */
const ABOUT_THE_FIELD =
  /temperature\W{0,2}(?:parameter )?is (?:deprecated|not supported|unsupported)(?!.*\b(?:only|must)\b)/i;

const without = (field: string) => (body: Body) =>
  body[field] === undefined ? undefined : { ...body, [field]: undefined };

const isBlank = ({ content }: WireMessage): boolean => (content ?? "").trim() === "";

/** `replace` gives what stands in for a message, or undefined to keep it. */
function rewriting(
  replace: (message: WireMessage, before?: WireMessage) => WireMessage[] | undefined,
): Remedy["apply"] {
  return (body) => {
    const replaced = body.messages.map((message, index) => replace(message, body.messages[index - 1]));
    if (replaced.every((each) => each === undefined)) return undefined;
    return {
      ...body,
      messages: joinUserTurns(body.messages.flatMap((message, index) => replaced[index] ?? [message])),
    };
  };
}

function joinUserTurns(messages: WireMessage[]): WireMessage[] {
  const joined: WireMessage[] = [];
  for (const message of messages) {
    const last = joined.at(-1);
    if (last?.role !== "user" || message.role !== "user") joined.push({ ...message });
    else last.content = `${last.content}\n\n${message.content}`;
  }
  return joined;
}

export const DROP_GRAMMAR: Remedy = {
  adaptation: "no_closing_grammar",
  fits: naming(/\b(?:response_format|json_schema)\b|response mime type/),
  apply: without("response_format"),
};

/** In the order in which they are tried, and applied: leaving a turn out can put a user message after a result. */
export const REMEDIES: Remedy[] = [
  {
    fits: naming(/\bmax_completion_tokens\b|(?:unsupported|unknown) (?:parameter|field)\W{1,4}max_tokens/i),
    apply: ({ max_tokens, ...body }) => ({ ...body, max_completion_tokens: max_tokens }),
  },
  { adaptation: "no_seed", fits: naming(/seed\b/i), apply: without("seed") },
  {
    adaptation: "no_reasoning",
    // OpenAI's reasoning models take a temperature once reasoning is off, and their refusal does not say so.
    fits: (text) => /\breasoning_effort\b/.test(text) || (/\btemperature\b/.test(text) && /unsupported/i.test(text)),
    apply: (body) => ({ ...body, reasoning_effort: "none" }),
  },
  {
    adaptation: "no_temperature",
    fits: (text) => ABOUT_THE_FIELD.test(text) || (/\btemperature\b/i.test(text) && !ABOUT_A_VALUE.test(text)),
    apply: without("temperature"),
  },
  DROP_GRAMMAR,
  {
    adaptation: "no_earlier_reasoning",
    fits: naming(/\breasoning(?:_content|_details)?\b/),
    apply: rewriting((message) => {
      const kept = Object.entries(message).filter(([key]) => !key.startsWith("reasoning"));
      return kept.length < Object.keys(message).length ? [Object.fromEntries(kept) as WireMessage] : undefined;
    }),
  },
  {
    ...BY_SHAPE,
    apply: rewriting((message) =>
      message.tool_calls !== undefined && isBlank(message) ? [{ ...message, content: null }] : undefined,
    ),
  },
  {
    adaptation: "no_empty_turns",
    ...BY_SHAPE,
    apply: rewriting((message) =>
      message.role === "assistant" && message.tool_calls === undefined && isBlank(message) ? [] : undefined,
    ),
  },
  {
    adaptation: "no_empty_results",
    ...BY_SHAPE,
    apply: rewriting((message) =>
      message.role === "tool" && isBlank(message) ? [{ ...message, content: "(empty)" }] : undefined,
    ),
  },
  {
    adaptation: "turn_after_results",
    ...BY_SHAPE,
    apply: rewriting((message, before) =>
      message.role === "user" && before?.role === "tool" ? [{ role: "assistant", content: "OK." }, message] : undefined,
    ),
  },
  {
    adaptation: "system_in_user",
    ...BY_SHAPE,
    apply: rewriting((message) => (message.role === "system" ? [{ ...message, role: "user" }] : undefined)),
  },
];
