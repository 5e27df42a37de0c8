import { CHANNEL_TOKEN, hasStrippedChannels, restoreChannels, type Split, splitChannels } from "./channels.js";
import { closingTag, MENTION, openingTag, special } from "./markup.js";

const CLOSERS: Record<string, string> = {
  "[THINK]": "[/THINK]",
  "◁think▷": "◁/think▷",
  "<|channel>thought": "<channel|>",
  "<unused94>thought": "<unused95>",
  "<|START_THINKING|>": "<|END_THINKING|>",
  "<|start_thinking|>": "<|end_thinking|>",
  "<|thinking|>": "<|/thinking|>",
  "<|inner_prefix|>": "<|inner_suffix|>",
  "<|begin_of_thought|>": "<|end_of_thought|>",
  "<|content_thinking|>": "<|end_message|>",
  "<|open|>think<|sep|>": "<|close|>think<|sep|>",
};
const THINK = "[Tt]hink(?:ing|_fast|_faster)?|[Tt]hought|[Rr]easoning|THINK(?:ING)?";
const anyOf = (tags: string[]): string => tags.map((tag) => tag.replace(/[[\]|]/g, "\\$&")).join("|");
const OPENER = `${openingTag(THINK)}|${anyOf(Object.keys(CLOSERS))}`;
/** Ends thinking even with no opener before it, which `<|end_message|>` does not: that ends an answer too. */
const LONE_CLOSERS = [...Object.values(CLOSERS).filter((tag) => tag !== "<|end_message|>"), "[BEGIN FINAL RESPONSE]"];
const CLOSER = `${closingTag(THINK)}|${anyOf(LONE_CLOSERS)}`;
const THINK_CLOSER = new RegExp(closingTag(THINK), "g");
/** These are also elements that an answer may hold, so they count only at the start of a line outside code. */
const ORDINARY_TAG = /^<\/?(?:thinking|thought|reasoning)>$/i;
const TAG = new RegExp(`${OPENER}|${CLOSER}|${CHANNEL_TOKEN.source}`);

/** The tags, and whatever makes one mere text: a JSON or Python string, inline code, or a value's own tags. */
const TOKEN = new RegExp(
  [
    String.raw`[:=,[({]\s{0,64}"[^"\\\n]*(?:\\.[^"\\\n]*)*"|= ?'[^'\\\n]*(?:\\.[^'\\\n]*)*'|\x60<[^\x60\s]{1,32}>\x60`,
    MENTION,
    String.raw`(?<fence>\x60{3})`,
    `(?<value>${openingTag("parameter|arg_value", "(?:[= ][^<>\\n]{1,200})?")})`,
    `(?<valueEnd>${closingTag("parameter|arg_value")})`,
    `(?<opener>${OPENER})|(?<closer>${CLOSER})|(?<channel>${CHANNEL_TOKEN.source})`,
  ].join("|"),
  "g",
);

/** Forms that are thinking only as a whole, and at the start of a reply: Open WebUI's, a prompt's, Granite's, Solar's. */
const OPENING_THOUGHT = [
  /^\s*<details type="reasoning"[^<>]{0,64}>([\s\S]*?)<\/details>/,
  /^\s*<(?:analysis|scratchpad|reflection)>([\s\S]*?)<\/(?:analysis|scratchpad|reflection)>(?=\s{0,16}[^\s<])/,
  /^\s*Here(?: is|'s) my thought process:([\s\S]*?)Here(?: is|'s) my response:/,
  /^\s*<\|think\|>([\s\S]*?)(?:<\|end\|>(?:<\|begin\|>assistant)?|<\|\/think\|>|$)/,
];

const ANSWER_TOKENS = new RegExp(
  [
    special(
      "(?:START|END)_(?:RESPONSE|TEXT)|(?:begin|end)_of_(?:solution|box)|content(?:_text)?|message_model|end_message|content_model_end_sampling",
    ),
    `${special("open|close")}(?:response|message)${special("sep")}`,
    String.raw`\[END FINAL RESPONSE\]`,
  ].join("|"),
  "g",
);

/** A server that does not know the token which ends a turn leaves it in the text. */
const END_OF_TURN =
  /(?:<\|(?:im_end|eot_id|endoftext|end_of_text|END_OF_TURN_TOKEN)\|>|<end_of_turn>|<turn\|>|<｜end▁of▁sentence｜>)\s{0,16}$/;

/** Parts a reply from the thinking that a server left in it, and from the markers around its answer. */
export function splitReasoning(written: string): Split {
  const reply = written.replace(END_OF_TURN, "");
  const { text, reasoning } = split(reply);
  if (text === reply && !/^\s*<\|/.test(reply)) return { text, reasoning };
  const unwrapped = /^<(answer|response|final|[Oo]utput)>([\s\S]*)<\/\1>$/.exec(text)?.[2] ?? text;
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
  let inFence = false;
  let quoted = false;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(reply); match !== null; match = TOKEN.exec(reply)) {
    const { value, valueEnd, fence, opener, closer, channel } = match.groups ?? {};
    if (value !== undefined || valueEnd !== undefined) inValue = value !== undefined;
    if (inValue) continue;
    if (fence !== undefined) inFence = !inFence;
    if (channel !== undefined && from === 0) return splitChannels(reply);
    if (opener === undefined && closer === undefined) continue;
    if (ORDINARY_TAG.test(match[0])) {
      if (opener !== undefined)
        quoted = inFence || /[^\s>] $/.test(reply.slice(Math.max(0, match.index - 2), match.index));
      if (quoted) continue;
    }
    const before = reply.slice(from, match.index);
    if (opener === undefined) {
      // A model may close its thinking twice. Only what comes last is then its answer.
      const isLast = from > 0 && /^\s*$/.test(reply.slice(TOKEN.lastIndex, TOKEN.lastIndex + 16));
      if (isLast) text += before;
      else thoughts.push(before);
    } else {
      const [end, next] = closingOf(opener, reply, TOKEN.lastIndex);
      text += before;
      thoughts.push(reply.slice(TOKEN.lastIndex, end));
      TOKEN.lastIndex = next;
    }
    from = TOKEN.lastIndex;
  }
  if (from === 0) return { text: reply, reasoning: "" };
  return { text: (text + reply.slice(from)).trim(), reasoning: thoughts.join("\n").trim() };
}

/** Where the tag that ends a thought starts and ends. Models mix up `</think>` and `</thinking>`. */
function closingOf(opener: string, reply: string, from: number): [number, number] {
  const own = CLOSERS[opener];
  THINK_CLOSER.lastIndex = from;
  const match = own === undefined ? THINK_CLOSER.exec(reply) : undefined;
  const start = own === undefined ? (match?.index ?? -1) : reply.indexOf(own, from);
  return start < 0 ? [reply.length, reply.length] : [start, start + (own ?? match?.[0] ?? "").length];
}
