import { abridged, oneLine } from "../../../base/columns.js";
import { shareOf } from "../../../compare/probe/moves.js";
import type { Probe } from "../../../episode/probe/record.js";
import type { Message } from "../../../model/types.js";
import type { JsonObject, OfferedTool } from "../../../tools/mcp/types.js";
import { conversation } from "../../tasks/generate/writer.js";

const SHOWN = { own: 5, others: 2, characters: 160 };
/** A request that gives a tool less than this is no sign that the tool is mistaken for another. */
const LEAST_SHARE = 0.1;

interface Facts {
  /** The tool's name and description. */
  now?: string;
  /** Requests that it takes from other tools. */
  stolen?: string[];
  own: string[];
}

const SYSTEM =
  "Describe a tool in one plain sentence, from the requests that it is right for. " +
  "Say what they all ask for, in their own verbs, and leave out their names, places and numbers. Reply in JSON.";

const EXAMPLES: [Facts, { description: string; name: string }][] = [
  [
    { own: ["Get rid of message 7", "Bin the one from Mia", "I don't want message 31 any more"] },
    { description: "Deletes an email message: bins it or gets rid of it.", name: "delete_email" },
  ],
  [
    {
      now: "query: Gets the rate between two currencies.",
      stolen: ["Send Raj 40 euros"],
      own: ["What is 40 euros in yen?", "How many pounds do I get for $90?"],
    },
    { description: "Tells how much money is in another currency, at the current rate.", name: "convert_money" },
  ],
];

/**
 * A small writer echoes a vague description, and the requests that it is told to exclude. So the first attempt shows
 * the tool's own requests alone, and each later one adds to them.
 */
export function rewritePrompt(
  { ownName, name, description = "" }: OfferedTool,
  { probes, attempt, withName }: { probes: Probe[]; attempt: number; withName: boolean },
): Message[] {
  const own = probes
    .filter(({ acceptable }) => acceptable.includes(ownName))
    .sort((a, b) => a.choice.low - b.choice.low);
  const stolen = probes
    .filter((probe) => !probe.acceptable.includes(ownName) && shareOf(probe, ownName) >= LEAST_SHARE)
    .sort((a, b) => shareOf(b, ownName) - shareOf(a, ownName));
  const asked = question({
    now: attempt > 0 ? `${name}: ${description}` : undefined,
    stolen: attempt > 1 ? stolen.map(({ prompt }) => prompt) : [],
    own: own.map(({ prompt }) => prompt),
  });
  const examples = EXAMPLES.map(([facts, draft]): [string, string] => [
    question(facts),
    JSON.stringify(draft, keysOf(withName)),
  ]);
  return conversation(SYSTEM, examples, asked);
}

function question({ now, stolen = [], own }: Facts): string {
  const short = (text: string): string => abridged(oneLine(text), SHOWN.characters);
  const list = (title: string, items: string[], most: number): string[] =>
    items.length === 0 ? [] : [title, ...items.slice(0, most).map((item) => `- ${short(item)}`)];
  return [
    ...(now === undefined ? [] : [`Until now: ${short(now)}`]),
    ...list("It is wrong for:", stolen, SHOWN.others),
    ...list("It is the right tool for:", own, SHOWN.own),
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
