import { McpServer } from "@modelcontextprotocol/server";
import { gate } from "tooltrial";
import { expect, test } from "vitest";
import { z } from "zod";

function weatherServer(description: string): McpServer {
  const server = new McpServer({ name: "weather", version: "1.0.0" });
  const config = { description, inputSchema: z.object({ city: z.string() }), annotations: { readOnlyHint: true } };
  server.registerTool("forecast", config, ({ city }) => ({ content: [{ type: "text", text: `Rain in ${city}.` }] }));
  return server;
}

test("the new description does no worse", { timeout: 3_600_000 }, async ({ signal }) => {
  const result = await gate({
    base: weatherServer("Returns the weather forecast for a given city."),
    head: weatherServer("Tomorrow's weather in a city."),
    scenarios: ["Oslo", "Lima", "Accra"].map((city) => ({
      name: city,
      prompt: `Will I need an umbrella in ${city} tomorrow?`,
      expect: { calls: [{ tool: "forecast", arguments: { city } }] },
    })),
    // `reference` is a script, and says nothing of the wording. Name a model, such as ollama:gemma3:4b.
    model: process.env.TOOLTRIAL_MODEL || "reference",
    signal,
  });
  expect(result.verdict, result.message).toBe("pass");
});
