const UNIT_MS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** Reads `500ms`, `90s`, `1h30m` or `2d` as milliseconds. */
export function parseDuration(text: string): number | undefined {
  if (text.length > 100) return undefined;
  let total: number | undefined;
  const rest = text.toLowerCase().replace(/(\d+(?:\.\d+)?)\s*(ms|[smhdw])/g, (_part, amount: string, unit: string) => {
    total = (total ?? 0) + Number(amount) * UNIT_MS[unit as keyof typeof UNIT_MS];
    return "";
  });
  return total !== undefined && rest.trim() === "" ? Math.round(total) : undefined;
}

/** A rough length of time for people: `45s`, `12m`, `3h 20m`. */
export function formatDuration(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (seconds < 90) return `${seconds}s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 90 ? `${minutes}m` : `${Math.floor(minutes / 60)}h ${minutes % 60}m`;
}
