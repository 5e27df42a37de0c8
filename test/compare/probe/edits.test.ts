import { expect, it } from "vitest";
import { editsBetween, inOrderOf, undo } from "../../../src/compare/probe/gate/edits.js";
import type { OfferedTool } from "../../../src/tools/mcp/types.js";

/** A seeded whole number below `count`. */
function dice(seed: number) {
  let state = seed;
  return (count: number) => {
    state = (state * 48271) % 2147483647;
    return state % count;
  };
}

it("undoing edits one by one, in any order, never offers a name twice and ends at base", () => {
  const roll = dice(7);
  const drawn = <T>(items: T[]) =>
    items
      .map((item) => ({ item, at: roll(1000) }))
      .sort((a, b) => a.at - b.at)
      .map(({ item }) => item);
  const offer = () => {
    const names = drawn([..."abcdefgh"]);
    const tools = drawn([..."uvwxyz"])
      .slice(roll(3))
      .map((ownName, at): OfferedTool => {
        const name = roll(2) ? ownName : (names[at] as string);
        return { ownName, name, description: `d${roll(2)}`, inputSchema: {}, readOnly: true };
      });
    return { toolset: { name: "t" }, tools, instructions: `i${roll(2)}` };
  };
  for (let round = 0; round < 300; round++) {
    const [base, written] = [offer(), offer()];
    let head: Parameters<typeof undo>[1]["head"] = { ...written, tools: inOrderOf(base.tools, written.tools, []) };
    for (const edit of drawn(editsBetween(base, head, []))) {
      head = undo(edit, { base, head }, []);
      expect(new Set(head.tools.map(({ name }) => name)).size).toBe(head.tools.length);
    }
    expect(head).toEqual(base);
  }
});
