import { isRecord } from "../base/input/conform.js";
import { parseJson } from "../base/json.js";
import type { ChatReply, ChatRequest } from "./backend.js";
import { type Attempt, malformed, withArguments } from "./calls/attempt.js";
import { parseCalls } from "./calls/parse.js";
import { splitReasoning } from "./calls/reasoning.js";
import { type Overrun, overrunIn } from "./first-call.js";
import type { Carried } from "./native.js";
import type { Offer } from "./offer.js";
import type { Call, ModelRequest, ModelSettings, Reply } from "./types.js";

/** Servers cut a prompt to no less than half of a 2,048-token window. */
const SHORTEST_CUT_PROMPT = 1000;

type Read = Reply & { overrun?: Overrun };

/** Reads what a back end returned: finds its calls, and keeps every kind of failure apart from a plain answer. */
export function readReply(
  chat: ChatReply,
  exchange: { request: ModelRequest; sent: ChatRequest; offer: Offer; settings: ModelSettings },
): Read {
  const { request, sent, offer, settings } = exchange;
  const { usage } = chat;
  if (chat.stop === "context_overflow" || (usage.prompt ?? 0) > settings.contextSize || wasCut(chat, request, sent)) {
    return { text: "", calls: [], stop: "context_overflow", usage: {} };
  }

  const split = splitReasoning(chat.text);
  const reasoning = [chat.reasoning, split.reasoning].filter(Boolean).join("\n");
  // Some servers call a reply complete although it stopped at the cap.
  const stop = (usage.output ?? 0) >= settings.maxOutputTokens ? "output_limit" : chat.stop;
  const carried: Carried = { fields: chat.replay, promptTokens: usage.prompt, reasoned: reasoning !== "" };
  const reply: Read = { text: split.text, calls: [], stop, usage, replay: carried };
  if (reasoning !== "") reply.reasoning = reasoning;

  if (chat.mistake?.kind === "degenerate") return { ...reply, fault: "degenerate" };
  if (request.answerSchema === undefined) {
    const answer = offer.wrapsAnswer ? parseJson(reply.text) : undefined;
    if (isRecord(answer) && typeof answer.answer === "string" && !("name" in answer)) reply.text = answer.answer;
    else addCalls(reply, chat, offer, request.messages.filter((message) => message.role === "assistant").length + 1);
  }
  if (reply.calls.length === 0 && reply.text.trim() === "") {
    reply.fault = parseCalls(reasoning, offer.tools).attempts.length > 0 ? "call_in_reasoning" : "empty";
  }
  return reply;
}

function addCalls(reply: Read, chat: ChatReply, offer: Offer, turn: number): void {
  const native = offer.mode === "native";
  // Some servers run the rest of a gpt-oss header into the name.
  const nameOf = (parsed: string): string => parsed.split(/ ?<\|(?:channel|constrain)\|>/)[0] ?? "";
  let attempts: Attempt[] = (chat.calls ?? []).map((call) => withArguments(nameOf(call.name), call.arguments));
  let recovered = !native;
  if (chat.mistake !== undefined) attempts = [malformed("", chat.mistake.reason, "the server could not parse it")];
  else if (attempts.length === 0) {
    const parsed = parseCalls(reply.text, offer.tools);
    attempts = parsed.attempts;
    const first = parsed.throughFirst === reply.text ? parsed : parseCalls(parsed.throughFirst, offer.tools);
    recovered = native || !first.bare;
    if (native && attempts.length > 0) (reply.replay as Carried).prose = parsed.prose;
    const overrun = native ? undefined : overrunIn(chat.text, reply.text, parsed);
    if (overrun) endAt(reply, parsed.throughFirst, overrun);
  } else if (!native) {
    // The server took these calls out of the text, and text is all that a prompted history holds.
    const [first, ...others] = attempts.map((attempt) => attempt.malformed?.raw ?? JSON.stringify(attempt));
    const text = [reply.text, first].filter(Boolean).join("\n");
    if (others.length > 0) endAt(reply, text, { kept: text, whole: [text, ...others].join("\n") });
    else reply.text = text;
  }
  reply.calls = (native ? attempts : attempts.slice(0, 1)).map((attempt, index) => {
    const name = offer.ownNames.get(attempt.name) ?? attempt.name;
    const call: Call = { id: callId(turn, index + 1), ...attempt, name };
    if (recovered && call.malformed === undefined) call.recovered = true;
    return call;
  });
}

function endAt(reply: Read, text: string, overrun: Overrun): void {
  reply.overrun = overrun;
  reply.text = text;
  reply.stop = "done";
}

/** Nine letters and digits, which Mistral's templates demand. */
function callId(turn: number, position: number): string {
  return `t${String(turn).padStart(4, "0")}c${String(position).padStart(3, "0")}`;
}

/** Whether the server seems to have dropped part of the prompt without saying so. */
function wasCut({ usage: { prompt } }: ChatReply, request: ModelRequest, sent: ChatRequest): boolean {
  if (prompt === undefined) return false;
  const carried = request.messages.flatMap((message) =>
    message.role === "assistant" ? [(message.replay ?? {}) as Carried] : [],
  );
  // A prompt may rightly shrink: templates leave out old reasoning, and some drop tools that cannot be called.
  const mayShrink = sent.tools !== undefined && (sent.schema !== undefined || carried.some(({ reasoned }) => reasoned));
  const before = Math.max(0, ...carried.map(({ promptTokens = 0 }) => promptTokens));
  if (!mayShrink && prompt < before) return true;
  if (prompt < SHORTEST_CUT_PROMPT) return false;

  // The count must have grown by what was said since the model's last turn.
  const known = mayShrink || before === 0 ? 0 : sent.messages.findLastIndex(({ role }) => role === "assistant") + 1;
  const room = known === 0 ? prompt : prompt - before;
  const added = sent.messages
    .slice(known)
    .map(({ text }) => text)
    .join(" ");
  // The length alone clears most prompts, with no need to count words.
  return added.length / 4 > room && fewestTokens(added) > room;
}

/** Well below any tokenizer's count: each word takes a token. Servers that only estimate take four letters for one. */
function fewestTokens(text: string): number {
  const words = text.match(/[A-Za-z0-9]+/g) ?? [];
  const letters = words.reduce((sum, word) => sum + word.length, 0);
  return Math.floor(0.75 * Math.min(words.length, letters / 4));
}
