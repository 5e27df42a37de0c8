import { plural } from "../../base/figures.js";
import { groupBy } from "../../base/lists.js";
import { type Change, IMPACTS, type Impact } from "./change.js";

const TITLES: Record<Impact, string> = {
  breaking: "Breaking changes",
  wording: "Wording",
  other: "Other changes",
  noise: "Folded, as the meaning is the same",
};

export interface ChangeSection {
  impact: Impact;
  title: string;
  /** Not yet escaped. */
  items: string[];
}

/** The most serious first. Tools with the same change share a line, and noise is only counted. */
export function changeSections(changes: Change[]): ChangeSection[] {
  return IMPACTS.flatMap((impact) => {
    const alike = groupBy(
      changes.filter((change) => change.impact === impact),
      ({ text }) => text,
    );
    const items = [...alike].map(([text, same]) => {
      const tools = [...new Set(same.flatMap(({ tool }) => tool ?? []))];
      if (tools.length === 0) return text;
      return impact === "noise" && tools.length > 1
        ? `${plural(tools.length, "tool")}: ${text}`
        : `${tools.join(", ")}: ${text}`;
    });
    return items.length === 0 ? [] : [{ impact, title: TITLES[impact], items }];
  });
}

/** The same as one list, where there is no room for headings. */
export function changeLines(changes: Change[]): string[] {
  const marks: Partial<Record<Impact, string>> = { breaking: " (breaking)", noise: " (same meaning)" };
  return changeSections(changes).flatMap(({ impact, items }) => items.map((item) => `${item}${marks[impact] ?? ""}`));
}
