import { forLog, unicodeEscape } from "../escape.js";

export type Log = (event: string, fields?: Record<string, string | number | boolean | undefined>) => void;

/** One line of JSON on stderr. Characters that JSON allows but that steer a terminal are escaped too. */
export const logToStderr: Log = (event, fields) => {
  const line = JSON.stringify({ time: new Date().toISOString(), event, ...fields });
  process.stderr.write(`${forLog(line.replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, unicodeEscape))}\n`);
};
