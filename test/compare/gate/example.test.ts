import { expect, test } from "vitest";
import { tooltrial } from "../../support/cli.js";
import { fakeOpenAi } from "../../support/fake-openai.js";

test("on the real filesystem server, a model that trusts the names solves every task until they are swapped", async () => {
  const model = await fakeOpenAi(({ messages }) => {
    const { role, content } = messages.at(-1);
    if (role === "tool") return content;
    const [, folder, file] = /directory "(\w+)"|file ([\w/]+\.\w+)/.exec(content);
    const name = folder ? "list_directory" : content.includes("size") ? "get_file_info" : "read_text_file";
    return { calls: [{ name, arguments: { path: folder ?? file } }] };
  });
  const gate = async (head: string) => {
    const args = `gate --base base.yaml --head ${head} --scenarios tasks.yaml --margin 0.3 --format json --model openai:fake`;
    const { stdout } = await tooltrial([...args.split(" "), "--base-url", model.url], { cwd: "examples/filesystem" });
    return JSON.parse(stdout);
  };
  const [reworded, swapped] = [await gate("reworded.yaml"), await gate("swapped.yaml")];
  await model.close();
  expect(reworded).toMatchObject({ verdict: "pass", behaviour: { neverSolved: [], uncoveredTools: [] } });
  expect(swapped.verdict).toBe("fail");
  expect(swapped.behaviour.parting.head.join("\n")).toMatch(/the server's .*\nerror: .*(ENOTDIR|EISDIR)/);
});
