import { fenced, forMarkdown, forTerminal } from "../../base/escape.js";
import { plural } from "../../base/figures.js";
import { changeLines } from "../../tools/diff/lines.js";
import { probeSections } from "../probe/gate/sections.js";
import { clip } from "./divergence.js";
import { tokenGrowth } from "./message.js";
import type { Behaviour, GateResult } from "./result.js";

/** Text and markdown are two layouts of the same sections, so that they cannot disagree. */
interface Section {
  title: string;
  items: string[];
  verbatim?: boolean;
}

/** Keeps a comment well under the 65,536 characters that GitHub accepts. The JSON holds everything. */
const MAX_ITEMS = 40;

export function renderGateText(result: GateResult): string {
  const line = (text: string): string => forTerminal(clip(text, 2000));
  const sections = sectionsOf(result).map(({ title, items, verbatim }) =>
    [line(title), ...items.map((item) => `  ${verbatim ? forTerminal(item) : line(item)}`)].join("\n"),
  );
  const verdict = `${headline(result).toUpperCase()}: ${line(result.message)}`;
  return `${[line(`${result.base} → ${result.head}`), ...sections, verdict].join("\n\n")}\n`;
}

export function renderGateMarkdown(result: GateResult): string {
  const line = (text: string): string => forMarkdown(clip(text, 2000));
  const sections = sectionsOf(result).map(({ title, items, verbatim }) => {
    const body = verbatim ? fenced(items.join("\n")) : items.map((item) => `- ${line(item)}`).join("\n");
    return `### ${line(title)}\n\n${body.trimEnd()}`;
  });
  const top = [`## tooltrial gate: ${headline(result)}`, line(result.message), line(`${result.base} → ${result.head}`)];
  return `${[...top, ...sections].join("\n\n")}\n`;
}

function headline({ verdict, reason, exitCode, behaviour }: GateResult): string {
  if (reason === "dry_run") return "dry run";
  const counts =
    verdict === "undecided" && exitCode !== 3 ? `, counted as a ${exitCode === 0 ? "pass" : "failure"}` : "";
  return `${verdict}${counts}${behaviour?.scripted ? " (scripted solver, not a model)" : ""}`;
}

function sectionsOf(result: GateResult): Section[] {
  const sections: Section[] = [
    { title: "What changed", items: changeLines(result.changes) },
    { title: "Definitions (estimated tokens)", items: [tokenGrowth(result.tokens)] },
    ...(result.behaviour ? behaviourSections(result.behaviour) : []),
    ...(result.probes ? probeSections(result.probes) : []),
    { title: "Changed tools that no scenario exercised", items: (result.behaviour ?? result).uncoveredTools },
    { title: "Not compared", items: result.notCompared },
  ];
  return sections
    .filter(({ items }) => items.length > 0)
    .map((section) => {
      const more = section.items.length - MAX_ITEMS;
      return more > 0 ? { ...section, items: [...section.items.slice(0, MAX_ITEMS), `and ${more} more`] } : section;
    });
}

function behaviourSections(behaviour: Behaviour): Section[] {
  const { model, scripted, pairs, errors, calls, tokensPerEpisode: tokens, overflows, scenarios } = behaviour;
  const { parting: first } = behaviour;
  const rows = (names: string[]): Behaviour["scenarios"] =>
    names.flatMap((wanted) => scenarios.filter(({ name }) => name === wanted));
  const played = scenarios.filter((row) => row.pairs > 0).length;
  const unrecorded = calls.base.unrecorded + calls.head.unrecorded;
  const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);
  const ofCalls = ({ base, head }: Behaviour["toolErrors"], what: string): string[] =>
    base + head === 0 ? [] : [`${what}: ${base} of ${calls.base.made} → ${head} of ${calls.head.made} calls`];
  return [
    {
      title: `Episodes with ${model}${scripted ? ", a script" : ""}`,
      items: [
        `${plural(pairs, "pair")}, on ${played} of ${plural(scenarios.length, "scenario")}`,
        ...(behaviour.resumed > 0 ? [`${behaviour.resumed} of them read from --out, and not run again`] : []),
        ...(tokens ? [`${tokens.base} → ${tokens.head} tokens an episode`] : []),
        ...(["base", "head"] as const)
          .filter((side) => overflows[side] > 0)
          .map(
            (side) =>
              `${side} overflowed the context in ${plural(overflows[side], "episode")}, so its tokens are understated`,
          ),
        ...ofCalls(behaviour.toolErrors, "answered with an error by the server"),
        ...ofCalls(behaviour.needlessCalls, "of no use to their task"),
        ...(errors > 0 ? [`${plural(errors, "pair")} lost to a failure of the model or a server`] : []),
        ...(unrecorded > 0 ? [`${unrecorded} of ${calls.base.made + calls.head.made} calls had no recording`] : []),
      ],
    },
    {
      title: "Solved less often by head (one scenario's difference may be chance)",
      items: rows(behaviour.worse).map(
        (row) =>
          `${row.name}: ${row.base}/${row.pairs} → ${row.head}/${row.pairs}${row.collapsed ? ", clearly broken" : ""}`,
      ),
    },
    {
      title: `First difference between the transcripts: ${first?.scenario}, seed ${first?.seed}`,
      items: first ? [...first.shared, "base", ...indented(first.base), "head", ...indented(first.head)] : [],
      verbatim: true,
    },
    {
      title: "Never solved by base, so a drop cannot be detected there",
      items: rows(behaviour.neverSolved).map((row) => `${row.name}: 0/${row.pairs}`),
    },
  ];
}
