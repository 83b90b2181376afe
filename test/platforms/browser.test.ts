import { pathToFileURL } from "node:url";
import { chromium, type Page } from "playwright-core";
import { expect } from "vitest";
import { test as base } from "../support/native-fixtures.ts";
import { writeFiles } from "../support/native-project.ts";
import { declareViewer } from "../support/pictured-workspace.ts";

/** Opens a file with no network. A script error, or a request for anything else, fails the test. */
const test = base.extend<{ open: (file: string) => Promise<Page> }>({
  open: async ({ tools }, use) => {
    const browser = await chromium.launch({
      executablePath: tools.need("chromium"),
      args: ["--disable-gpu", "--disable-quic"],
    });
    const page = await browser.newPage({ offline: true, viewport: { width: 1100, height: 520 } });
    const [problems, requests]: string[][] = [[], []];
    page.on("pageerror", ({ message }) => problems.push(message));
    page.on("request", (request) => requests.push(request.url()));
    await use((file) => page.goto(pathToFileURL(file).href).then(() => page));
    await browser.close();
    expect(problems).toEqual([]);
    expect(requests).toHaveLength(1);
  },
});

const names = (page: Page, selector: string) =>
  page.locator(`.module${selector} > text:first-of-type`).allTextContents();

/** WS_TEST_SCREENSHOTS names a folder for pictures to look at. */
async function shoot(page: Page, name: string): Promise<void> {
  const folder = process.env.WS_TEST_SCREENSHOTS;
  if (folder) await page.screenshot({ path: `${folder}/${name}.png` });
}

test("the graph page tells kinds apart, filters, searches and explains", async ({
  workspace,
  repo,
  open,
}) => {
  await declareViewer(workspace, repo, "<script>");
  await workspace.ok("graph");
  const page = await open(workspace.path("build/reports/graph.html"));
  await shoot(page, "graph-10");
  expect(await names(page, "")).toHaveLength(10);
  expect(await names(page, ".source")).toEqual(["render", "<script>"]);
  expect(await names(page, ".overridden")).toEqual(["fmt"]);
  expect(await names(page, ".conflict")).toEqual(["zlib"]);

  await page.locator(".module.conflict").click();
  await shoot(page, "graph-10-chosen");
  expect(await page.locator("aside").innerText()).toMatch(
    /viewer → png → zlib.*tiff: 1\.2\.13.*zlib\.zip/s,
  );
  await page.getByLabel("Search").fill("JPEG");
  expect(await names(page, ":not(.faded)")).toEqual(["viewer", "tiff", "jpeg"]);
  await page.getByLabel("Configuration").selectOption("test");
  expect(await names(page, "")).toEqual(["viewer", "gtest"]);
});

test("with 300 modules, a search narrows the page to one path", async ({
  workspace,
  repo,
  open,
}) => {
  const id = (index: number) => `org:module${index}:1.0`;
  for (let index = 1; index < 300; index++) {
    const needs = [index * 3 + 7, index * 3 + 8, index * 3 + 9, 299 - (index % 7)].filter(
      (it) => it > index && it < 300,
    );
    await repo.add(id(index), { "a.h": "" }, { dependencies: needs.map(id), checksums: [] });
  }
  await workspace.declare(
    repo,
    Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8, 9].map((it) => [`dep/${it}`, id(it)])),
    { name: "big" },
  );
  await workspace.ok("fetch", "graph");
  const page = await open(workspace.path("build/reports/graph.html"));
  await shoot(page, "graph-300");
  expect(await names(page, "")).toHaveLength(10);
  await page.getByLabel("Show all").check();
  expect(await names(page, "")).toHaveLength(300);
  await page.getByLabel("Search").fill("module123");
  expect(await names(page, "")).toEqual(["big", "module1", "module10", "module38", "module123"]);
  await page.locator('[data-id*="module123"]').click();
  await shoot(page, "graph-300-chosen");
  expect(await page.locator("aside").innerText()).toMatch(/module123\.zip \(\d+ B\)/);
});

test("the test report opens what failed, and its output stays text", async ({
  workspace,
  open,
}) => {
  await workspace.manifest(
    "native: { tests: { bad: { sources: bad.c }, good: { sources: good.c } } }",
  );
  await writeFiles(workspace, {
    "bad.c":
      'int puts(const char *); int main(void) { puts("<script>oops()</script>"); return 1; }',
    "good.c": "int main(void) { return 0; }",
  });
  await workspace.fails("test");
  const page = await open(workspace.path("build/reports/tests/index.html"));
  await shoot(page, "tests");
  expect(await page.locator("body > details[open] > summary b").allTextContents()).toEqual(["bad"]);
  await page.locator("details[open] .output summary").click();
  expect(await page.locator("body").innerText()).toContain("<script>oops()</script>");
});
