/** A reply's answer or calls, and the thinking that a server left beside them. */
export interface Split {
  text: string;
  reasoning: string;
}

/** The tokens with which gpt-oss, and families like it, cut a reply into messages. */
export const CHANNEL_TOKEN = /<\|(?:start|channel|message)\|>/;

const END = /<\|(?:end|return|eom|eot)\|>|(?<=<\|call\|>)|(?=<\|start\|>)/;
const HEADER = /^(?<header>[^\n]{0,400}?)<\|message\|>/;
const STRIPPED = /assistant(?:final|commentary|analysis| to=functions\.)/;
/** Where the reply does not open with a channel's name, a header must stand out from the words of a sentence. */
const GLUED = new RegExp(`(?<![a-z] )${STRIPPED.source}`);
const OPENS_CHANNEL = /^\s*(?:analysis|commentary)/;
const STRIPPED_HEADER =
  /(?:^|assistant)(?:(analysis|commentary|final)(?! to=))|(?:^|assistant)(?=(?:analysis|commentary)? to=)/g;

/** Whether this is such a reply, from a server that drops special tokens: `analysisHmm.assistantfinalOslo.` */
export function hasStrippedChannels(reply: string): boolean {
  return !/^\s*[{[<`]/.test(reply) && (OPENS_CHANNEL.test(reply) ? STRIPPED : GLUED).test(reply);
}

export function restoreChannels(reply: string): string {
  return reply
    .trimStart()
    .replace(
      STRIPPED_HEADER,
      (_, channel?: string) => `<|start|>assistant${channel ? `<|channel|>${channel}<|message|>` : ""}`,
    );
}

/** The final channel is the answer. A message to a tool keeps its header, from which the call is read. */
export function splitChannels(reply: string): Split {
  // A model may open a channel without ending the last.
  const pieces = reply
    .split(END)
    .flatMap((piece) =>
      piece.split(/(?=<\|channel\|>(?:final|analysis|commentary to=))(?<!(?:assistant|to=\S{1,140}) ?)/),
    );
  const messages = pieces.filter((piece) => piece.trim() !== "").map(readMessage);
  const answered = messages.some(({ kind }) => kind === "final");
  const isThought = ({ kind }: Message, index: number): boolean =>
    kind === "analysis" ||
    (kind === "commentary" && answered) ||
    // The first header may have been part of the prompt.
    (kind === "unmarked" && index === 0 && messages.length > 1);
  const join = (thoughts: boolean): string =>
    messages
      .filter((message, index) => isThought(message, index) === thoughts)
      .map(({ text }) => text)
      .join("\n")
      .trim();
  return { text: join(false), reasoning: join(true) };
}

interface Message {
  kind: "analysis" | "commentary" | "final" | "call" | "unmarked";
  text: string;
}

function readMessage(piece: string): Message {
  const whole = piece.trimStart();
  const match = HEADER.exec(whole) ?? /^(?<header><\|(?:start|channel)\|>[^\n{]{0,400})/.exec(whole);
  if (match === null) return { kind: "unmarked", text: whole };
  const header = match.groups?.header ?? "";
  const text = whole.slice(match[0].length);
  if (/to=(?!self\b|user\b)/.test(header)) return { kind: "call", text: whole };
  if (/analysis|to=self/.test(header)) return { kind: "analysis", text };
  return { kind: header.includes("commentary") ? "commentary" : "final", text };
}
