import type { Manifest } from "../../run/manifest.js";
import type { Trait, Traits } from "../../run/traits.js";
import type { Mistake, MistakeKind } from "./mistakes.js";

/** What advice has to fit. `traits` is absent where a run does not say what its design was. */
export interface Setup {
  model: Manifest["models"][number];
  traits?: Traits;
}

interface Remedy {
  text: string;
  /** Not for a design that has this trait. */
  unless?: Trait;
  /** Only for one that has this. */
  given?: Trait;
  when?(setup: Setup, mistake: Mistake): boolean;
}

const MOST_REMEDIES = 2;
const NONE_LEFT = "The usual remedies are in place, so read an episode with `tooltrial show`, or try a stronger model.";

const isConstrained = ({ model }: Setup): boolean => model.callMode === "constrained";
const CONSTRAIN: Remedy = { text: "Try --calls constrained.", when: (setup) => !isConstrained(setup) };
const MORE_OUTPUT = "Raise --max-output-tokens, as the reply was probably cut short.";
const MERGE: Remedy = { text: "Merge look-ups, so that fewer calls are needed.", unless: "merged_lookups" };
const POINT_ON: Remedy = { text: "Let each result name the tool to call next.", unless: "names_next_tool" };

const REMEDIES: Record<MistakeKind, Remedy[]> = {
  called_ahead: [
    { text: "That is the model's habit, not the design's fault." },
    { text: "--calls prompted runs one call a reply.", when: ({ model }) => model.callMode === "native" },
  ],
  window_after: [
    { text: "Say in its description that causes come before alerts.", unless: "causes_come_first" },
    { text: "Let it look further back by default." },
  ],
  window_before: [
    { text: "Show times in the form that it takes.", unless: "same_times" },
    { text: "Let its window end now by default.", unless: "ends_now" },
  ],
  malformed: [{ text: MORE_OUTPUT, when: isConstrained }, { text: "Flatten the schemas.", unless: "flat" }, CONSTRAIN],
  unknown_tool: [
    { text: "If that is one of the actions, offer it as a tool of its own.", given: "one_tool" },
    { text: "If that tool loads on demand, offer it from the start.", given: "on_demand" },
    {
      text: "Consider that name for the tool that was meant.",
      when: ({ traits }) => !traits?.one_tool && !traits?.on_demand,
    },
  ],
  foreign_tool: [
    { text: "Begin your tools' names with your server's.", unless: "prefixed" },
    { text: "Check that your descriptions say what sets your tools apart from that one." },
  ],
  invalid_arguments: [
    { text: "Require fewer arguments.", unless: "few_required" },
    { text: "Give an example of each argument.", unless: "examples" },
  ],
  unknown_reference: [
    { text: "Accept names as well as ids.", when: (_, { reason = "" }) => reason.endsWith("name, not its id") },
    { text: "List the valid values in the error.", unless: "instructive_errors" },
  ],
  bad_time: [
    { text: "Accept times in the form that results show.", unless: "same_times" },
    { text: "Accept times in plain words.", unless: "plain_times" },
  ],
  forbidden: [{ text: "Say in its description when not to use it.", unless: "says_when_not" }],
  repeat: [{ text: "Check that its result says what to do next, above all when it is empty." }],
  tool_error: [{ text: "Check that the task's values exist, and that the error says what would be accepted." }],
  wrong_tool: [{ text: "Check that their descriptions say when to use which, or merge them." }],
  missing_call: [{ text: "Check that it and its arguments are described in the words that users use." }],
  needless_call: [{ text: "Say in its description what it is not for.", unless: "says_when_not" }],
  unreadable_answer: [
    {
      text: "Check that the back end constrains answers to a schema.",
      when: ({ model }) => model.backend === "openai",
    },
    { text: MORE_OUTPUT, when: ({ model }) => model.backend !== "openai" },
  ],
  wrong_answer: [{ text: "Check that the results state the answer plainly." }],
  wrong_server: [{ text: "Check that each record has its server's name beside it." }],
  misread_evidence: [{ text: "Make it stand out: return fewer records, or summarise them.", unless: "summaries" }],
  overruled: [{ text: "Read one with `tooltrial show`." }],
  no_call: [
    { text: "Say in the first tool's description that work starts there.", unless: "names_a_start" },
    CONSTRAIN,
  ],
  no_evidence: [POINT_ON, MERGE],
  gave_up: [POINT_ON],
  step_limit: [MERGE, { text: "Raise --max-steps." }],
  output_limit: [{ text: "See what it wrote with `tooltrial show`, and raise --max-output-tokens if it was sound." }],
  context_overflow: [
    { text: "Shorten the definitions, or raise --context-size.", when: (_, { reason }) => reason !== undefined },
    { text: "Return less from each call, or shorten the definitions.", when: (_, { reason }) => reason === undefined },
  ],
};

/** What to try against a mistake, leaving out what the design or the call mode does already. */
export function remediesFor(mistake: Mistake, setup: Setup): string {
  const { traits } = setup;
  const has = (trait: Trait): boolean => {
    const tools = traits?.[trait] ?? [];
    return tools === true || tools.includes(mistake.tool ?? "");
  };
  const open = REMEDIES[mistake.kind]
    .filter(({ unless, given }) => !(unless && has(unless)) && (!given || has(given)))
    .filter(({ when }) => when?.(setup, mistake) ?? true)
    .slice(0, MOST_REMEDIES);
  const texts = open.map(({ text, unless }) =>
    unless && !traits ? `${text.slice(0, -1)}, if that is not so already.` : text,
  );
  return texts.join(" ") || NONE_LEFT;
}
