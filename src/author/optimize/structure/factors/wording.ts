import { listed } from "../../../../base/figures.js";
import { servedName, withMentions } from "../../../../tools/simulated/compile.js";
import type { Design } from "../../../../tools/simulated/format.js";
import { sentencesOf } from "../../edits/sentences.js";
import { borrowed } from "./borrowed.js";
import { idsShown, idsTaken, sourcesOf } from "./ids.js";
import { type Level, mapTools, mapValues, withSentence } from "./level.js";

export function descriptionLevels(design: Design): Level[] {
  const short = mapTools(design, (tool) => ({ ...tool, description: sentencesOf(tool.description ?? "")[0]?.trim() }));
  return [
    ...borrowed(design, "description"),
    { name: "saying which tools take their ids", design: withNextSteps(design) },
    { name: "first sentences only", design: short },
  ];
}

export function nameLevels(design: Design): Level[] {
  return [
    ...borrowed(design, "name"),
    { name: "after their operations", design: namedByOperation(design) },
    { name: "without a prefix", design: { ...design, prefix: undefined } },
  ];
}

export function idHintLevels(design: Design): Level[] {
  const hinted = mapTools(design, (tool, key) => {
    const taken = idsTaken(tool);
    const args = mapValues(tool.arguments, (argument, name) => {
      const kind = taken.get(name);
      const [source] = kind ? sourcesOf(kind, design).filter((other) => other !== key) : [];
      if (kind === undefined || source === undefined || argument.description || argument.enum) return argument;
      const noun = `${kind.replace("_", " ")}${["log_source", "metric"].includes(kind) ? "" : " id"}`;
      return { ...argument, description: `One ${noun} from ${mention(design, source)}.` };
    });
    return { ...tool, arguments: args };
  });
  return [{ name: "saying where each comes from", design: hinted }];
}

/** Where a description names no other tool, it gets those that need an id which this one shows. */
function withNextSteps(design: Design): Design {
  return mapTools(design, (tool, key) => {
    const [shown, text] = [idsShown(tool), tool.description ?? ""];
    const next = Object.entries(design.tools).flatMap(([other, spec]) => {
      const needed = [...idsTaken(spec)].filter(([name]) => !spec.arguments[name]?.optional);
      return other !== key && needed.some(([, kind]) => shown.includes(kind)) ? [mention(design, other)] : [];
    });
    if (next.length === 0 || withMentions(design, text, () => "") !== text) return tool;
    return { ...tool, description: withSentence(text, `What it shows goes into ${listed(next)}.`) };
  });
}

/** `incidents.get` gives `get_incident`, and `logs.summary` gives `summarise_logs`. */
function namedByOperation(design: Design): Design {
  const verbs: Record<string, string> = { summary: "summarise", related: "list_related", usages: "list_usages_of" };
  return mapTools(design, (tool, key) => {
    const [call, second] = Object.values(tool.calls).filter(({ hidden }) => !hidden);
    const [noun = "", verb = ""] = call?.op.split(".") ?? [];
    // What comes with a record is about it, but one list says nothing of another.
    if (call === undefined || call.when !== undefined || (second && verb !== "get")) return tool;
    const name = `${verbs[verb] ?? verb}_${verb === "get" ? noun.slice(0, -1) : noun}`;
    return { ...tool, name: name === key ? undefined : name };
  });
}

/** A key follows later renames, unless it is also an ordinary word. */
function mention(design: Design, key: string): string {
  return withMentions(design, key, () => "") === "" ? key : servedName(design, key);
}
