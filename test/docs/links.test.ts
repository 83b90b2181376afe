import { existsSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { anchorsOf, checkout, linksOf, pages, readPage } from "./manual.ts";

function exists(from: string, link: string): boolean {
  const [file, anchor] = link.split("#");
  const path = file ? posix.join(posix.dirname(from), file) : from;
  if (!existsSync(checkout.path(path))) return false;
  return anchor === undefined || anchorsOf(readPage(path)).includes(anchor);
}

test("every link leads to a file and a heading that exist", () => {
  const links = pages.flatMap((page) => linksOf(page).map((link) => [page.path, link] as const));
  expect(links).toContainEqual(["docs/cli.md", "resolution.md#wslock"]);
  expect(links.filter(([from, link]) => !exists(from, link))).toEqual([]);
});

test("the README leads to every page", () => {
  const linked = ["README.md", ...linksOf(readPage("README.md"))];
  expect(pages.map(({ path }) => path).filter((path) => !linked.includes(path))).toEqual([]);
});

test("every page that the source sends its reader to exists", async () => {
  const source = Object.values(await checkout.contents("src")).join("\n");
  const named = source.match(/\bdocs\/[\w-]+\.md(#[\w-]+)?/g) ?? [];
  expect(named).toContain("docs/manifest.md");
  expect(named.filter((link) => !exists("README.md", link))).toEqual([]);
});
