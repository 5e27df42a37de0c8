import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { writeAtomically } from "../../base/atomic-write.js";
import { readManifestFile } from "../../run/read.js";

/** `search/search.json`: what the later parts and the findings need of the search. */
const searchSchema = z.object({
  format: z.literal(1),
  model: z.string(),
  message: z.string(),
  evaluatedTokens: z.number(),
  /** The incidents that it did not search. */
  heldOut: z.array(z.string()),
  /** Its best design, whether or not the held-out half bore it out. Absent if it kept no edit. */
  design: z
    .object({
      name: z.string(),
      /** In the same folder. */
      file: z.string(),
      edits: z.array(z.string()),
      improved: z.boolean(),
      test: z.object({ before: z.number(), after: z.number(), low: z.number(), high: z.number() }),
    })
    .optional(),
});

export type Search = z.infer<typeof searchSchema>;

const fileIn = (studyFolder: string): string => join(studyFolder, "search", "search.json");

export function readSearch(studyFolder: string): Search | undefined {
  return existsSync(fileIn(studyFolder)) ? readManifestFile(fileIn(studyFolder), searchSchema) : undefined;
}

export function writeSearch(studyFolder: string, search: Search): void {
  writeAtomically(fileIn(studyFolder), `${JSON.stringify(searchSchema.parse(search), null, 2)}\n`);
}
