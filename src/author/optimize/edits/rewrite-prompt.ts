import { abridged, oneLine } from "../../../base/columns.js";
import { shareOf } from "../../../compare/probe/moves.js";
import type { Probe } from "../../../episode/probe/record.js";
import type { Message } from "../../../model/types.js";
import type { JsonObject, OfferedTool } from "../../../tools/mcp/types.js";
import { argumentsOf } from "../../inspect/arguments.js";
import { conversation } from "../../tasks/generate/writer.js";

const SHOWN = { own: 5, others: 2, arguments: 6, characters: 160 };
/** A request that gives a tool less than this is no sign that the tool is mistaken for another. */
const LEAST_SHARE = 0.1;

interface Facts {
  name: string;
  description: string;
  arguments: string[];
  /** Requests that it takes from other tools. */
  stolen: string[];
  own: string[];
}

const SYSTEM =
  "Describe a tool in one plain sentence, from the requests that it is right for. " +
  "Say what they all ask for, and leave out their names, places and numbers. Reply in JSON.";

const EXAMPLES: [Facts, { description: string; name: string }][] = [
  [
    {
      name: "mail_b",
      description: "Works with mail.",
      arguments: ["id"],
      stolen: ["Show me message 12"],
      own: ["Get rid of message 7", "Bin the one from Mia", "I don't want message 31 any more"],
    },
    { description: "Deletes, bins or gets rid of an email message.", name: "delete_email" },
  ],
  [
    {
      name: "query",
      description: "Gets the rate between two currencies.",
      arguments: ["from", "to", "amount"],
      stolen: [],
      own: ["What is 40 euros in yen?", "How many pounds do I get for $90?"],
    },
    { description: "Converts an amount of money into another currency, at the current rate.", name: "convert_money" },
  ],
];

/** The tool's own requests come last, where a small model heeds them most, and the worst of them are shown. */
export function rewritePrompt(tool: OfferedTool, probes: Probe[], withName: boolean): Message[] {
  const { ownName } = tool;
  const own = probes
    .filter(({ acceptable }) => acceptable.includes(ownName))
    .sort((a, b) => a.choice.low - b.choice.low);
  const stolen = probes
    .filter((probe) => !probe.acceptable.includes(ownName) && shareOf(probe, ownName) >= LEAST_SHARE)
    .sort((a, b) => shareOf(b, ownName) - shareOf(a, ownName));
  const asked = question({
    name: tool.name,
    description: tool.description ?? "",
    arguments: argumentsOf(tool).map(({ path }) => path),
    stolen: stolen.map(({ prompt }) => prompt),
    own: own.map(({ prompt }) => prompt),
  });
  const examples = EXAMPLES.map(([facts, draft]): [string, string] => [
    question(facts),
    JSON.stringify(draft, keysOf(withName)),
  ]);
  return conversation(SYSTEM, examples, asked);
}

function question(facts: Facts): string {
  const short = (text: string): string => abridged(oneLine(text), SHOWN.characters);
  const list = (title: string, items: string[], most: number): string[] =>
    items.length === 0 ? [] : [title, ...items.slice(0, most).map((item) => `- ${short(item)}`)];
  return [
    `${facts.name}(${facts.arguments.slice(0, SHOWN.arguments).join(", ")}): ${short(facts.description)}`,
    ...list("It is wrong for:", facts.stolen, SHOWN.others),
    ...list("It is the right tool for:", facts.own, SHOWN.own),
  ].join("\n");
}

/** The name comes second, so that it follows from the description. */
function keysOf(withName: boolean): string[] {
  return withName ? ["description", "name"] : ["description"];
}

export function draftFormat(withName: boolean): JsonObject {
  const keys = keysOf(withName);
  const properties = Object.fromEntries(keys.map((key) => [key, { type: "string" }]));
  return { type: "object", properties, required: keys, additionalProperties: false };
}
