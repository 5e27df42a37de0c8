const GAP = /^(?:|-|-?nan|null|nil|none|n\/?a|#n\/a|undefined|no data|\\N|[+-]?inf(?:inity)?)$/i;
const NUMBER =
  /^(?<digits>[+\-−]?[.,]?\d(?:[\d.,'\s]{0,400}\d)?\.?(?:e[+-]?\d{1,3})?)\s?(?<unit>[%°µ\p{L}][\p{L}/ ]{0,11})?$/iu;
/** What only a decimal comma explains, and what only a decimal point does. */
const DECIMAL_COMMA = /,(?:\d\d?|\d{4,20})(?:e|$)|^\D?0?,|\d{4},|\.\d{3}[.,]/i;
const DECIMAL_POINT = /\.(?:\d\d?|\d{4,20})(?:e|$)|^\D?0?\.|\d{4}\.|,\d{3}[.,]/i;
/** Dashboards shorten only the large values, so `900` and `1.2 K` are on different scales. */
const MULTIPLE = /^(?:[kKMGTB]i?|[kKMGT]i?B|[MB]il)$/;

export const isGap = (cell: string): boolean => GAP.test(cell);
export const isNumber = (cell: string): boolean => NUMBER.test(cell);

/**
 * The numbers of one column, in its own notation: undefined for a gap, NaN for anything else that is no number.
 * A string says why the column cannot be read.
 */
export function readNumbers(cells: string[], separator: string): (number | undefined)[] | string {
  const parsed = cells.map((cell) => NUMBER.exec(cell)?.groups);
  const [unit, other] = new Set(parsed.flatMap((groups) => groups?.unit ?? []));
  if (other !== undefined) return `The values are in both ${unit} and ${other}. Export them unformatted.`;
  const plain = parsed.find((groups) => groups && groups.unit === undefined && /[1-9]/.test(groups.digits ?? ""));
  if (plain !== undefined && MULTIPLE.test(unit ?? "")) {
    return `Some values are in ${unit}, and ${plain.digits} is not. Export them unformatted.`;
  }

  const written = parsed.map((groups) => groups?.digits?.replace(/['\s](?=\d{3}(?!\d))/g, "").replace("−", "-"));
  const shows = (pattern: RegExp): boolean => written.some((digits) => pattern.test(digits ?? ""));
  const unsettled = !shows(DECIMAL_COMMA) && !shows(DECIMAL_POINT) && shows(/,/);
  if (unsettled && separator !== ";" && separator !== ",") {
    const example = written.find((digits) => digits?.includes(","));
    return `The comma in "${example}" may mark decimals or thousands. Write the values like 1234.5.`;
  }
  const comma = unsettled ? separator === ";" : shows(DECIMAL_COMMA);
  const thousands = comma ? /\.(?=\d{3}(?!\d))/g : /,(?=\d{3}(?!\d))/g;
  return written.map((digits, index) => {
    if (digits === undefined) return isGap(cells[index] ?? "") ? undefined : Number.NaN;
    const bare = digits.replace(thousands, "");
    return Number(comma ? bare.replace(",", ".") : bare);
  });
}
