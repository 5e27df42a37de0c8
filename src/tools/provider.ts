import type { World } from "../scenario/world/types.js";
import type { Toolset } from "./load.js";
import type { OfferedTool, ToolSession } from "./mcp/types.js";

/** An opened tool set, shared by all the episodes of a run. */
export interface ToolProvider {
  toolset: Toolset;
  /** The same in every session. */
  tools: OfferedTool[];
  /** A real server's part of the offer, without the servers beside it. */
  own?: { tools: OfferedTool[]; instructions?: string };
  /** All that a real server or its recording has, whatever the model is offered. A check of the end state calls these. */
  serverTools?: OfferedTool[];
  instructions?: string;
  warnings: string[];
  /** Set under `--record` and `--replay`, so that such a run never resumes one whose replies came another way. */
  recordingHash?: string;
  /** One for each episode. A simulated tool set needs the episode's world. */
  session(world?: World): Promise<ToolSession>;
  close(): Promise<void>;
}
