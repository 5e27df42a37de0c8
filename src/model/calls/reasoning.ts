import { CHANNEL_TOKEN, hasStrippedChannels, restoreChannels, type Split, splitChannels } from "./channels.js";
import { closingTag, openingTag, special } from "./markup.js";

const CLOSERS: Record<string, string> = {
  "[THINK]": "[/THINK]",
  "◁think▷": "◁/think▷",
  "<|channel>thought": "<channel|>",
  "<unused94>thought": "<unused95>",
  "<|START_THINKING|>": "<|END_THINKING|>",
  "<|inner_prefix|>": "<|inner_suffix|>",
  "<|begin_of_thought|>": "<|end_of_thought|>",
  "<|content_thinking|>": "<|end_message|>",
  "<|open|>think<|sep|>": "<|close|>think<|sep|>",
};
const THINK = "think(?:ing|_fast|_faster)?|thought|reasoning|THINK";
const anyOf = (tags: string[]): string => tags.map((tag) => tag.replace(/[[\]|]/g, "\\$&")).join("|");
const OPENER = `${openingTag(THINK)}|${anyOf(Object.keys(CLOSERS))}`;
/** Ends thinking even with no opener before it, which `<|end_message|>` does not: that ends an answer too. */
const LONE_CLOSERS = [...Object.values(CLOSERS).filter((tag) => tag !== "<|end_message|>"), "[BEGIN FINAL RESPONSE]"];
const CLOSER = `${closingTag(THINK)}|${anyOf(LONE_CLOSERS)}`;
const TAG = new RegExp(`${OPENER}|${CLOSER}|${CHANNEL_TOKEN.source}`);

/** The tags, and whatever makes one mere text: a JSON or Python string, inline code, or a value's own tags. */
const TOKEN = new RegExp(
  [
    String.raw`[:=,[({]\s{0,64}"[^"\\\n]*(?:\\.[^"\\\n]*)*"|= ?'[^'\\\n]*(?:\\.[^'\\\n]*)*'|\x60<[^\x60\s]{1,32}>\x60`,
    `(?<value>${openingTag("parameter|arg_value", "(?:[= ][^<>\\n]{1,200})?")})`,
    `(?<valueEnd>${closingTag("parameter|arg_value")})`,
    `(?<opener>${OPENER})|(?<closer>${CLOSER})|(?<channel>${CHANNEL_TOKEN.source})`,
  ].join("|"),
  "g",
);

/** Forms that are thinking only as a whole, and at the start of a reply: Granite's and Solar's. */
const OPENING_THOUGHT = [
  /^\s*Here(?: is|'s) my thought process:([\s\S]*?)Here(?: is|'s) my response:/,
  /^\s*<\|think\|>([\s\S]*?)(?:<\|end\|>(?:<\|begin\|>assistant)?|$)/,
];

const ANSWER_TOKENS = new RegExp(
  [
    special(
      "(?:START|END)_(?:RESPONSE|TEXT)|(?:begin|end)_of_solution|content(?:_text)?|message_model|end_message|content_model_end_sampling",
    ),
    `${special("open|close")}(?:response|message)${special("sep")}`,
    String.raw`\[END FINAL RESPONSE\]`,
  ].join("|"),
  "g",
);

/** Parts a reply from the thinking that a server left in it, and from the markers around its answer. */
export function splitReasoning(reply: string): Split {
  const { text, reasoning } = split(reply);
  if (text === reply && !/^\s*<\|/.test(reply)) return { text, reasoning };
  const unwrapped = /^<(answer|response)>([\s\S]*)<\/\1>$/.exec(text)?.[2] ?? text;
  return { text: unwrapped.replace(ANSWER_TOKENS, "").trim(), reasoning };
}

function split(reply: string): Split {
  for (const form of OPENING_THOUGHT) {
    const [whole, thought = ""] = form.exec(reply) ?? [];
    if (whole !== undefined) return { text: reply.slice(whole.length).trim(), reasoning: thought.trim() };
  }
  if (TAG.test(reply)) return splitAtTags(reply);
  return hasStrippedChannels(reply) ? splitChannels(restoreChannels(reply)) : { text: reply, reasoning: "" };
}

/** The opening tag may have been part of the prompt, and a reply that was cut has no closing one. */
function splitAtTags(reply: string): Split {
  const thoughts: string[] = [];
  let text = "";
  let from = 0;
  let inValue = false;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(reply); match !== null; match = TOKEN.exec(reply)) {
    const { value, valueEnd, opener, closer, channel } = match.groups ?? {};
    if (value !== undefined || valueEnd !== undefined) inValue = value !== undefined;
    if (inValue) continue;
    if (channel !== undefined && from === 0) return splitChannels(reply);
    if (opener === undefined && closer === undefined) continue;
    const before = reply.slice(from, match.index);
    if (opener === undefined) {
      if (from === 0) thoughts.push(before);
      else text += before;
    } else {
      const closing = CLOSERS[opener] ?? `</${opener.slice(1)}`;
      const end = reply.indexOf(closing, TOKEN.lastIndex);
      text += before;
      thoughts.push(reply.slice(TOKEN.lastIndex, end < 0 ? undefined : end));
      TOKEN.lastIndex = end < 0 ? reply.length : end + closing.length;
    }
    from = TOKEN.lastIndex;
  }
  if (from === 0) return { text: reply, reasoning: "" };
  return { text: (text + reply.slice(from)).trim(), reasoning: thoughts.join("\n").trim() };
}
