/** Placeholders that the seed fills anew in each line. So is a range, such as `{{20..180}}`. */
export const VARYING = ["int", "pid", "hex", "ip", "path", "version"] as const;

/** In a question, the true option and then the four others. */
export const OPTION_SLOTS = ["answer", "other1", "other2", "other3", "other4"];

/** Literal text at the even positions, and the names of placeholders at the odd ones. */
export function splitTemplate(template: string): string[] {
  return template.split(/\{\{([^{}]{1,100})\}\}/).map((part, index) => (index % 2 === 1 ? part.trim() : part));
}

export function numberRange(placeholder: string): [low: number, high: number] | undefined {
  const match = /^(\d{1,9})\.\.(\d{1,9})$/.exec(placeholder);
  return match && Number(match[1]) <= Number(match[2]) ? [Number(match[1]), Number(match[2])] : undefined;
}
