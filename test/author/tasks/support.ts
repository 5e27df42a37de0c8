import { join } from "node:path";
import { loadScenarios } from "../../../src/scenario/load.js";

const tool = (name, description, properties = {}, required = Object.keys(properties)) => ({
  name,
  description,
  inputSchema: { type: "object", properties, required },
});
const text = { type: "string" };

export const TOOLS = [
  tool("find_book", "Looks through the whole catalogue for a title.", { title: text, limit: { type: "integer" } }, [
    "title",
  ]),
  tool("renew_loan", "Extends a loan by three more weeks.", { loan_id: text }),
  tool("list_loans", "Lists everything that the reader has borrowed."),
  tool("reserve_room", "Holds a study room.", {
    slot: { type: "object", properties: { day: text, hour: { type: "integer" } } },
  }),
];

export const SNAPSHOT = { "library.json": JSON.stringify({ format: 1, tools: TOOLS }) };

/** As a run would load them, and as they are written. */
export const writtenIn = (folder, file = "tasks.yaml") =>
  loadScenarios([join(folder, file)]).map(({ document }) => document.value);
