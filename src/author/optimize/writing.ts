import { whole } from "../../base/figures.js";
import { countGenericTokens } from "../../model/tokenizer.js";
import { modelSpecs, openAnyModel } from "../../run/models.js";
import { type Ask, writerOver } from "../tasks/generate/writer.js";
import { tokensOf } from "./design.js";
import { rewriter } from "./edits/rewrites.js";
import type { Meter } from "./meter.js";
import { searchMoreSuccess } from "./more-success.js";
import type { Outcome } from "./result.js";
import type { Scope } from "./scope.js";
import type { Search } from "./search.js";
import type { Job } from "./space.js";
import type { Subject } from "./subject.js";

/** Clearer descriptions may add this much. */
const GROWTH = { share: 0.2, least: 300 };
const WRITER_SEED = 1;

/** Searches for more success, with the writer open. */
export async function rewrite(
  job: Job & { subject: Subject; scope: Scope },
  search: Search,
  meter: Meter,
  outcome: Outcome,
): Promise<void> {
  const { subject, scope, settings, warn, say, allowRenames = false } = job;
  const spec = job.writer ?? modelSpecs(settings)[0] ?? "";
  const baseUrl = job.writerBaseUrl ?? settings.baseUrl;
  const model = await openAnyModel(spec, { ...settings, model: [spec], baseUrl, calls: "prompted" }, warn);
  const writer = writerOver(model, WRITER_SEED, settings.signal);
  const drafts = { written: 0, usable: 0 };
  const ask: Ask = async (messages, schema) => {
    const reply = await writer.ask(messages, schema);
    const written = reply === undefined ? settings.maxOutputTokens : countGenericTokens(reply);
    // The examples that open every prompt are evaluated once.
    const read = drafts.written === 0 ? messages : messages.slice(-1);
    meter.charge(countGenericTokens(read.map(({ text }) => text).join("\n")) + written);
    return reply;
  };
  Object.assign(outcome, { writer: model.identity.name, drafts });
  const onDraft = (tool: string, draft: string, fault?: string): void => {
    drafts.written++;
    if (fault === undefined) drafts.usable++;
    say?.(`  ${tool}: ${draft}${fault === undefined ? "" : ` (not used, as it ${fault})`}`);
  };
  const taken = subject.listed.tools.map(({ name }) => name);
  const tokens = tokensOf(subject.original);
  try {
    await searchMoreSuccess(search, meter, {
      tools: scope.editable(),
      propose: rewriter({ ask, protection: scope.protection, allowRenames, taken, onDraft }),
      maxTokens: job.maxTokens ?? Math.round(tokens + Math.max(GROWTH.least, GROWTH.share * tokens)),
      onTooLarge: (tool, cap) => {
        drafts.usable--;
        say?.(`  ${tool}: not used, as the tools would take more than ${whole(cap)} tokens (--max-tokens)`);
      },
    });
  } finally {
    outcome.evaluatedTokens += writer.evaluatedTokens() ?? 0;
    await model.close();
  }
}
