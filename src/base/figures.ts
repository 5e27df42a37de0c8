export function whole(value: number): string {
  return String(Math.round(value) || 0).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function plural(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Only all and none are written as 100% and 0%. */
export function percent(share: number): string {
  if (share > 0 && share < 0.005) return "<1%";
  return share < 1 && share >= 0.995 ? ">99%" : `${whole(share * 100)}%`;
}

/** As in a sentence: "a, b and c". */
export function listed(words: readonly string[]): string {
  // Intl.ListFormat would load locale data for every report.
  return [words.slice(0, -1).join(", "), words.at(-1)].filter(Boolean).join(" and ");
}

/** "15 scenarios", or "10 to 15 scenarios" where the counts differ. */
export function countRange(counts: number[], noun: string): string {
  const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
  return `${fewest === most ? "" : `${whole(fewest)} to `}${plural(most, noun)}`;
}
