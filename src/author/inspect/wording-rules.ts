import { countEach } from "../../base/lists.js";
import { overlap, wordsOf } from "../../base/words.js";
import { renamedTools } from "../../model/tool-names.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import { argumentsOf } from "./arguments.js";
import { type Finding, type Note, note } from "./finding.js";
import { gistOf, stemOf, wordSet } from "./words.js";

const FILLER = wordSet("a an the this of for to tool");
const VAGUE_WORDS = wordSet(
  "action api call data do exec execute func function get handle handler helper info invoke item items list main " +
    "manage misc object op operation perform process query request run search set stuff thing tool util utils",
);
const COLLECTIONS = wordSet("all dump export grep history list logs search tree");
const BOUNDS = wordSet("count cursor depth first head k last limit lines max n num offset page size tail top token");
const STATED_BOUND =
  /\b(at most|up to|first|last|latest|top|newest|limited to|maximum of|max)\s+\d|\bpaginat|\btruncat/i;
/** Lists of what the server itself offers are short by nature. */
const SHORT_LIST = /\b(allowed|supported|available|roots|types)\b/i;
const DEPRECATED = /(^|\. )\W{0,3}deprecated\W{0,2}([:\]).-]|$)|\bthis tool is deprecated/i;
const SIMILAR = 0.8;
/** A word in this share of the descriptions, of at least this many tools, tells none of them apart. */
const BOILERPLATE = { share: 0.8, tools: 5 };

interface Profile {
  name: string;
  gist: string;
  nameStems: Set<string>;
  /** Of its description, without filler and boilerplate. */
  stems: Set<string>;
  directed: boolean;
}

/** Faults of names and descriptions, some of which show only beside the other tools. */
export function wordingFindings(tools: OfferedTool[]): Finding[] {
  const legalNames = renamedTools(tools.map(({ name }) => name));
  const profiles = profilesOf(tools);
  return tools.flatMap((tool, index) => {
    const profile = profiles[index] as Profile;
    const earlier = profiles.slice(0, index);
    const twin = earlier.find((other) => readAlike(profile, other));
    const namesake = earlier.find(({ gist }) => gist !== "" && gist === profile.gist);
    const legal = legalNames.get(tool.name);
    const vague = wordsOf(tool.name).every((word) => VAGUE_WORDS.has(word.replace(/\d+$/, "")) || /^\d+$/.test(word));
    return [
      ...missingDescription(tool, profile),
      ...note(
        twin,
        "similar_descriptions",
        "high",
        `Its description is nearly that of ${twin?.name}. Say when to use which.`,
      ),
      ...note(
        DEPRECATED.test(tool.description ?? ""),
        "deprecated_tool",
        "medium",
        "It is deprecated, yet a model reads it and may pick it. Stop offering it.",
      ),
      ...note(
        vague,
        "vague_name",
        "medium",
        "Its name does not say what it acts on. Use a verb and a specific noun.",
        "names",
      ),
      ...note(
        namesake,
        "clashing_names",
        "medium",
        `Its name is easily taken for ${namesake?.name}. Name what sets it apart.`,
      ),
      ...note(legal, "refused_name", "medium", `Model APIs refuse this name, so clients change it, here to ${legal}.`),
      ...unboundedResult(tool),
    ].map((each) => ({ ...each, tool: tool.name }));
  });
}

function profilesOf(tools: OfferedTool[]): Profile[] {
  const stemsOf = (text: string): Set<string> =>
    new Set(
      wordsOf(text)
        .filter((word) => !FILLER.has(word))
        .map(stemOf),
    );
  const said = tools.map(({ description = "" }) => stemsOf(description));
  const common = countEach(said.flatMap((stems) => [...stems]))
    .filter(([, count]) => tools.length >= BOILERPLATE.tools && count >= tools.length * BOILERPLATE.share)
    .map(([stem]) => stem);
  return tools.map(({ name, description = "" }, index) => {
    const stems = [...(said[index] ?? [])];
    const own = stems.filter((stem) => !common.includes(stem));
    const directed = /^(convert|translate|transform|turn)s?\b/i.test(description);
    return {
      name,
      gist: gistOf(name),
      nameStems: stemsOf(name),
      stems: new Set(own.length > 0 ? own : stems),
      directed,
    };
  });
}

/** Descriptions that differ in their verb, a negation or a word of their names are told apart by just that. */
function readAlike(a: Profile, b: Profile): boolean {
  if (overlap(a.stems, b.stems) < SIMILAR) return false;
  // "Converts miles into metres" is the opposite of its anagram.
  if (a.directed && [...a.stems].join() !== [...b.stems].join()) return false;
  const tellsApart = (one: Profile, other: Profile): boolean =>
    [...one.stems].some(
      (stem, index) => !other.stems.has(stem) && (index === 0 || stem === "not" || one.nameStems.has(stem)),
    );
  return !tellsApart(a, b) && !tellsApart(b, a);
}

function missingDescription({ description = "" }: OfferedTool, { stems, nameStems }: Profile): Note[] {
  const advice = "Say what it returns and when to use it.";
  if (stems.size === 0 && wordsOf(description).length < 3) {
    return note(true, "missing_description", "high", `It has no description. ${advice}`, "descriptions");
  }
  const repeats = [...stems].every((stem) => nameStems.has(stem));
  return note(
    repeats,
    "missing_description",
    "medium",
    `Its description only repeats its name. ${advice}`,
    "descriptions",
  );
}

function unboundedResult(tool: OfferedTool): Note[] {
  const { name, description = "" } = tool;
  const words = wordsOf(name);
  const reads = tool.readOnly || /^(get|list|search|find|query|read|fetch)$/.test(words[0] ?? "");
  const many = words.some((word) => COLLECTIONS.has(word)) || /^(\w+ the entire|returns all)\b/i.test(description);
  const bounded = argumentsOf(tool).some((argument) => wordsOf(argument.name).some((word) => BOUNDS.has(word)));
  const applies = reads && many && !bounded && !STATED_BOUND.test(description) && !SHORT_LIST.test(words.join(" "));
  return note(
    applies,
    "unbounded_result",
    "low",
    "It seems to return a collection, and states no limit. Add one, or pages.",
  );
}
