import { isRecord } from "../../../base/input/conform.js";
import { wordsOf } from "../../../base/words.js";
import type { Message } from "../../../model/types.js";
import type { JsonObject } from "../../../tools/mcp/types.js";
import { conversation } from "./writer.js";

// No prompt holds a tool's description. Each opens with fixed examples, which a back end evaluates once.

const spaced = (name: string): string => wordsOf(name).join(" ");

export interface Field {
  name: string;
  hint: string;
}

const VALUE_EXAMPLES: [string, string][] = [
  [
    "mail send\nto\nsubject\nattachment: path of a file",
    '{"to":"mia@fernway.io","subject":"Budget","attachment":"/srv/q3.pdf"}',
  ],
  ["Again, with other values", '{"to":"raj@okta.dev","subject":"Team lunch","attachment":"docs/menu.txt"}'],
  ["ticket label\nticket: its id\nlabels", '{"ticket":"OPS-214","labels":["urgent"]}'],
];

/** `earlier` holds this tool's exchanges so far, so that the model sees which values it has used. */
export function valuesPrompt(earlier: [string, string][], asked: string): Message[] {
  const system = "Invent short, specific, realistic values for the fields of an action. Reply in JSON.";
  return conversation(system, [...VALUE_EXAMPLES, ...earlier], asked);
}

/** A field that the model has met is not explained again. */
export function valuesQuestion(tool: string, fields: Field[], met: Set<string>): string {
  const lines = fields.filter(({ name }) => !met.has(name)).map(({ name, hint }) => (hint ? `${name}: ${hint}` : name));
  const opening = met.size === 0 ? spaced(tool) : `Again, with other values${lines.length > 0 ? ", and" : ""}`;
  return [opening, ...lines].join("\n");
}

/** Requests for one tool would otherwise all be one sentence. */
export const OPENINGS = ["Please", "Can you", "I need", "I'd like", "Could you", "Go ahead and"];

const REQUEST_EXAMPLES: [string, string][] = [
  [
    'calendar create event\ntitle "Dentist"\nday "2025-03-04"\nroom "B2"\n(Please)',
    'Please put "Dentist" in my calendar for 2025-03-04, in room B2.',
  ],
  ["music list playlists\nAvoid: list\n(Can you)", "Can you tell me which playlists I have?"],
  [
    'shell exec\ncommand "du -sh logs"\ntimeout 30\n(I need)',
    "I need you to run `du -sh logs`, and give up after 30 seconds.",
  ],
  ["mail send\n(Could you)", "Could you send an email for me?"],
  [
    'shop order status\norder id "A-1182"\nMention: "A-1182"\n(I\'d like)',
    "I'd like to know how far along order A-1182 is.",
  ],
];

/** What the next try should do differently. */
export interface Steer {
  mention?: unknown[];
  avoid?: string;
}

export function requestPrompt(
  tool: string,
  args: JsonObject,
  opening: string,
  { mention, avoid }: Steer = {},
): Message[] {
  const system =
    "Write the one sentence that a person types to get an assistant to do this action. " +
    "Use everyday words, include every value exactly, and add nothing. Begin with the words in brackets.";
  const lines = [
    spaced(tool),
    ...Object.entries(args).map(([key, value]) => `${spaced(key)} ${shown(value)}`),
    mention && `Mention: ${mention.map(shown).join(", ")}`,
    avoid && `Avoid: ${avoid}`,
    `(${opening})`,
  ];
  return conversation(system, REQUEST_EXAMPLES, lines.filter(Boolean).join("\n"));
}

function shown(value: unknown): string {
  if (Array.isArray(value)) return value.map(shown).join(value.some(isRecord) ? "; " : ", ");
  if (typeof value === "boolean") return value ? "on" : "off";
  if (!isRecord(value)) return typeof value === "string" ? `"${value}"` : String(value);
  return Object.entries(value)
    .map(([key, item]) => `${spaced(key)} ${shown(item)}`)
    .join(", ");
}

const QUESTION_EXAMPLES: [string, string][] = [
  ["calendar create event", "Why do calendars have leap years?"],
  ["mail send", "What is the difference between CC and BCC?"],
  ["shop order status", "In general, what does it mean when an order is backordered?"],
];

/** A question near a tool's subject tempts a model more than small talk does. */
export function questionPrompt(tool: string): Message[] {
  const system = "Write one short general-knowledge question on the topic, which a textbook could answer.";
  return conversation(system, QUESTION_EXAMPLES, spaced(tool));
}
