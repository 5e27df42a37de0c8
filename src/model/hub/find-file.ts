import { z } from "zod";
import { didYouMean, InputError } from "../../base/errors.js";
import type { HubModel } from "./reference.js";

export interface HubFile {
  /** On the hub, at the commit that was listed, so that a new upload cannot change it midway. */
  path: string;
  bytes: number;
  sha256: string;
}

export const listingSchema = z.object({
  sha: z.string().regex(/^\w+$/),
  siblings: z.array(
    z.object({
      rfilename: z.string(),
      lfs: z.object({ sha256: z.string().regex(/^[\da-f]{64}$/), size: z.number().int().positive() }).nullish(),
    }),
  ),
});

const PART = /-\d{5}-of-\d{5}(?=\.gguf$)/i;
const QUANT = /(?:^|[-./_])((?:UD-)?(?:[IT]?Q\d|B?F\d\d|FP\d|MXFP\d)\w*)\.gguf$/i;

/** The one file of a repository that has the quantisation asked for. */
export function findFile({ repo, quant }: HubModel, listing: z.infer<typeof listingSchema>): HubFile {
  const files = listing.siblings
    // A projector for images carries a quantisation in its name too.
    .filter(({ rfilename }) => /\.gguf$/i.test(rfilename) && !/mmproj/i.test(rfilename))
    .map(({ rfilename: name, lfs }) => {
      const whole = name.replace(PART, "");
      const stem = whole.slice(whole.lastIndexOf("/") + 1, -".gguf".length).toUpperCase();
      return { name, lfs, stem, quant: QUANT.exec(whole)?.[1]?.toUpperCase() ?? stem, split: whole !== name };
    });
  if (files.length === 0) throw new InputError(`${repo} holds no GGUF file. Such repositories mostly end in -GGUF.`);

  const fitting = files.filter((file) => file.quant === quant || file.stem === quant);
  if (fitting.length === 0) {
    const quants = [...new Set(files.map((file) => file.quant))];
    throw new InputError(`${repo} has no ${quant} file.${didYouMean(quant, quants)} It has ${quants.join(", ")}.`);
  }
  const [file, ...others] = fitting.filter(({ split }) => !split);
  if (file === undefined) {
    throw new InputError(`${repo} has ${quant} only in parts. Serve it with llama-server, and use an openai: model.`);
  }
  if (others.length > 0) {
    const specs = [file, ...others].map(({ stem }) => `hf:${repo}:${stem}`);
    throw new InputError(`${repo} has several ${quant} files. Name one: ${specs.join(", ")}.`);
  }
  if (!file.lfs) throw new InputError(`The hub gives no checksum for ${file.name}. Download it, and use gguf:FILE.`);
  const path = `/${repo}/resolve/${listing.sha}/${file.name.split("/").map(encodeURIComponent).join("/")}`;
  return { path, bytes: file.lfs.size, sha256: file.lfs.sha256 };
}
