/** From the most serious to the least. */
export const SEVERITIES = ["high", "medium", "low"] as const;

export interface Finding {
  rule:
    | "context_overflow"
    | "unused_definitions"
    | "repeated_text"
    | "generated_keywords"
    | "long_descriptions"
    | "missing_description"
    | "undescribed_arguments"
    | "similar_descriptions"
    | "unknown_tool"
    | "deprecated_tool"
    | "vague_name"
    | "clashing_names"
    | "refused_name"
    | "choices_in_prose"
    | "required_with_default"
    | "undefined_argument"
    | "timestamp_argument"
    | "unbounded_result"
    | "dropped_keywords";
  severity: (typeof SEVERITIES)[number];
  /** As the model is offered it. For a finding on several tools, the first of `tools`. */
  tool: string;
  /** Set where one finding stands for a habit of the whole server. */
  tools?: string[];
  /** What following the advice would save at every step. */
  tokens?: number;
  /** What is wrong, and what to try. */
  message: string;
  /** The row of the study that tests this advice, as a path in the package. */
  measured?: string;
}

/** A finding before it is known to which tool it belongs. */
export type Note = Omit<Finding, "tool">;

const MAX_NAMED = 6;

export function note(
  applies: unknown,
  rule: Finding["rule"],
  severity: Finding["severity"],
  message: string,
  studyRow?: string,
): Note[] {
  return applies
    ? [{ rule, severity, message, ...(studyRow && { measured: `docs/method/findings.md#${studyRow}` }) }]
    : [];
}

/** One finding for all of these tools, if there are any. */
export function sharedBy(tools: string[], notes: Note[]): Finding[] {
  const [tool] = tools;
  return tool === undefined ? [] : notes.map((each) => ({ ...each, tool, tools: [...new Set(tools)] }));
}

export function someOf(names: string[], most = MAX_NAMED): string {
  return names.length > most + 1
    ? `${names.slice(0, most).join(", ")} and ${names.length - most} more`
    : names.join(", ");
}
