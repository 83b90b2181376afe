// The parser must accept what real Groovy's parser accepts, and build the same tree from it.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { messageOf } from "../../src/platform/error.ts";
import { test } from "../support/fixtures.ts";
import { parseWithGroovy, treeOf } from "../support/groovy-tree.ts";

function ours(text: string): string {
  try {
    return treeOf(text.replace(/\r\n?/g, "\n"));
  } catch (error) {
    return `error: ${messageOf(error)}`;
  }
}

test("each line of groovy-syntax.txt has Groovy's tree", async ({ tools, workspace }) => {
  const lines = readFileSync(new URL("groovy-syntax.txt", import.meta.url), "utf8");
  const samples = lines
    .trim()
    .split(/\r?\n/)
    .map((line) => line.replaceAll("⏎", "\n"));
  for (const [index, code] of samples.entries()) await workspace.write(`${index}.gradle`, code);
  const files = samples.map((_, index) => workspace.path(`${index}.gradle`));

  const verdicts = await parseWithGroovy(tools, workspace, files);

  const results = samples.map((code, index) => ({
    code,
    ws: ours(code),
    groovy: verdicts[index]?.tree,
  }));
  expect(results.filter(({ ws, groovy }) => ws !== groovy)).toEqual([]);
});

test("Gradle's own build scripts have Groovy's trees", async ({ tools, workspace }) => {
  const source = tools.needDebianSource("gradle");
  // Debian adds debian/, and keeps in .pc/ the originals of the files that it patches.
  const files = readdirSync(source, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name.endsWith(".gradle"))
    .map((entry) => path.join(entry.parentPath, entry.name))
    .filter((file) => !/^(debian|\.pc)\//.test(path.relative(source, file)));

  const verdicts = await parseWithGroovy(tools, workspace, files);

  const valid = files.flatMap((file, index) => {
    const verdict = verdicts[index];
    return verdict ? [{ file, ws: ours(readFileSync(file, "utf8")), groovy: verdict.tree }] : [];
  });
  const refused = valid.filter(({ ws }) => ws.startsWith("error: "));
  const accepted = valid.length - refused.length;
  console.info(`Of ${files.length} scripts Groovy accepts ${valid.length}, and ws ${accepted}`);
  expect(valid.length).toBeGreaterThan(700);
  expect(refused).toEqual([]);
  expect(valid.filter(({ ws, groovy }) => groovy !== null && ws !== groovy)).toEqual([]);
});
