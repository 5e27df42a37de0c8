import { oneLine } from "../base/columns.js";
import { forLog } from "../base/escape.js";
import { sizeText } from "../model/hub/reference.js";
import type { DownloadWatcher } from "../model/types.js";
import { interruptSignal } from "./output.js";

/** Shows a model's download on one line of a terminal, and elsewhere at every tenth. Ctrl-C stops it. */
export function downloadWatcher(): DownloadWatcher {
  let shown: string | undefined;
  return {
    // A getter, so that a command which downloads nothing keeps its own way of stopping.
    get signal() {
      return interruptSignal();
    },
    progress(name, completed, total) {
      const { isTTY } = process.stderr;
      const step = isTTY ? 1 : 10;
      const percent = Math.floor((100 * completed) / total / step) * step;
      const line = `Downloading ${forLog(oneLine(name))}: ${percent}% of ${sizeText(total)}`;
      if (line !== shown) process.stderr.write(isTTY ? `\r\u001b[K${line}${percent === 100 ? "\n" : ""}` : `${line}\n`);
      shown = line;
    },
  };
}
