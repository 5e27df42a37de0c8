import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { InputError } from "../base/errors.js";
import { parseJson } from "../base/json.js";
import type { OfferedTool } from "../tools/mcp/types.js";
import type { ToolProvider } from "../tools/provider.js";

const offeredTool = z.object({
  name: z.string(),
  ownName: z.string(),
  readOnly: z.boolean(),
  inputSchema: z.record(z.string(), z.unknown()),
});

/** What each arm put before the model. A tool is checked and then kept as it is, since the order of its keys matters. */
export const offersSchema = z.array(
  z.object({
    toolset: z.string(),
    instructions: z.string().optional(),
    tools: z.array(z.custom<OfferedTool>((tool) => offeredTool.safeParse(tool).success)),
  }),
);

export type Offers = z.infer<typeof offersSchema>;

const fileSchema = z.object({ format: z.literal(1), toolsets: offersSchema });

export const offersFile = (folder: string): string => join(folder, "tools.json");

export function offersOf(providers: ToolProvider[]): Offers {
  return providers.map(({ toolset, instructions, tools }) => ({ toolset: toolset.name, instructions, tools }));
}

/** Empty for an older run, which did not store them. */
export function readOffers(folder: string): Offers {
  const file = offersFile(folder);
  if (!existsSync(file)) return [];
  const stored = fileSchema.safeParse(parseJson(readFileSync(file, "utf8").trim()));
  if (stored.success) return stored.data.toolsets;
  throw new InputError([
    { file, message: "is not a run's list of tools. Move it away; the run's own command then writes it again." },
  ]);
}

/** The text of `tools.json` once it holds these offers too. */
export function withOffers(folder: string, offers: Offers): string {
  const byName = new Map([...readOffers(folder), ...offers].map((offer) => [offer.toolset, offer]));
  return `${JSON.stringify({ format: 1, toolsets: [...byName.values()] })}\n`;
}
