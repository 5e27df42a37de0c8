import { DAY, HOUR, MINUTE, SECOND } from "../times.js";
import { MONTHS, type StampParts, ZONES } from "./stamps.js";

const ORDERS = ["month first", "day first", "year first"] as const;
type Order = (typeof ORDERS)[number];

/** With no date, a clock that goes back by more than this has passed midnight. */
const LONGEST_STEP_BACK = 6 * HOUR;

/** One way to read a block's stamps. A time is undefined where there is no stamp, or no such date. */
export interface Reading {
  order: Order;
  times: (number | undefined)[];
}

/** More than one where the dates could be in several orders, with the shortest stretch of time first. */
export function readingsOf(stamps: (StampParts | undefined)[]): [Reading, ...Reading[]] {
  const orders = stamps.some((parts) => parts?.first !== undefined) ? ORDERS : ORDERS.slice(0, 1);
  const all = orders.map((order) => {
    const times = timesOf(stamps, order);
    const known = times.filter((time) => time !== undefined);
    return { order, times, read: known.length, span: spanOf(known), text: times.join() };
  });
  const most = Math.max(...all.map(({ read }) => read));
  const best = all.filter(({ read, text }, index) => read === most && all.findIndex((r) => r.text === text) === index);
  return best.sort((a, b) => a.span - b.span) as unknown as [Reading, ...Reading[]];
}

export function spanOf(times: number[]): number {
  return times.reduce((a, b) => Math.max(a, b), -Infinity) - times.reduce((a, b) => Math.min(a, b), Infinity);
}

/** A stamp with no year, or no date, takes the one that puts it beside the stamp before it. */
function timesOf(stamps: (StampParts | undefined)[], order: Order): Reading["times"] {
  const dates = stamps.map((parts) => parts && dateOf(parts, order));
  const anchor = stamps.findIndex((parts, index) => parts?.epoch !== undefined || dates[index]?.year !== undefined);
  const year = dates.some((date) => date?.month === 2 && date.day === 29) ? 2000 : 2002;
  const timeAt = (index: number, near: number | undefined): number | undefined => {
    const parts = stamps[index];
    if (parts === undefined) return undefined;
    if (parts.uptime !== undefined) return Number(parts.uptime) * SECOND;
    if (parts.epoch !== undefined) return fromEpoch(parts.epoch);
    const [date, clock] = [dates[index], timeOfDay(parts)];
    if (date === undefined) {
      return near === undefined ? clock : clock + Math.ceil((near - LONGEST_STEP_BACK - clock) / DAY) * DAY;
    }
    const around = near === undefined ? year : new Date(near).getUTCFullYear();
    const years =
      date.year !== undefined ? [date.year] : near === undefined ? [year] : [around, around + 1, around - 1];
    return years
      .map((each) => new Date(Date.UTC(each, date.month - 1, date.day)))
      .filter((day) => day.getUTCMonth() === date.month - 1 && day.getUTCDate() === date.day)
      .map((day) => day.getTime() + clock)
      .sort((a, b) => Math.abs(a - (near ?? 0)) - Math.abs(b - (near ?? 0)))[0];
  };
  let latest = timeAt(anchor, undefined);
  return stamps.map((_, index) => {
    const time = timeAt(index, latest);
    latest = time ?? latest;
    return time;
  });
}

function dateOf(parts: StampParts, order: Order): { year?: number; month: number; day: number } | undefined {
  const { first, middle, last = "", mark } = parts;
  let { year, month, day } = parts;
  if (first !== undefined) {
    if (order === "year first" && last.length === 2 && mark !== ".") [year, month, day] = [first, middle, last];
    else if (order === "day first" || mark === ".") [day, month, year] = [first, middle, last];
    else [month, day, year] = [first, middle, last];
  }
  if (month === undefined) return undefined;
  return {
    year: year === undefined ? undefined : Number(year) + (year.length === 2 ? 2000 : 0),
    month: MONTHS.indexOf(month.toLowerCase()) + 1 || Number(month),
    day: Number(day),
  };
}

function timeOfDay(parts: StampParts): number {
  const part = (name: string): number => Number(parts[name] ?? 0);
  const hour = parts.half === undefined ? part("hour") : (part("hour") % 12) + (/p/i.test(parts.half) ? 12 : 0);
  const written = (parts.sign === "-" ? -1 : 1) * (part("zoneHour") * HOUR + part("zoneMinute") * MINUTE);
  const zone = parts.sign === undefined ? (ZONES[parts.zone ?? "Z"] ?? 0) * HOUR : written;
  const seconds = part("second") + Number(`0.${parts.fraction?.slice(0, 6) ?? 0}`);
  return hour * HOUR + part("minute") * MINUTE + seconds * SECOND - zone;
}

/** Seconds, or any of their thousandths. */
function fromEpoch(text: string): number {
  if (/e/i.test(text)) return Number(text) * SECOND;
  const digits = text.replace(".", "");
  return Number(`${digits.slice(0, 10)}.${digits.slice(10, 16)}0`) * SECOND;
}

/** In order, in whole seconds from the earliest. */
export function fromZero<T extends { offset: number }>(items: T[]): T[] {
  const sorted = items.toSorted((a, b) => a.offset - b.offset);
  const whole = (time: number): number => Math.floor(time / SECOND) * SECOND;
  const first = whole(sorted[0]?.offset ?? 0);
  return sorted.map((item) => ({ ...item, offset: whole(item.offset) - first }));
}
