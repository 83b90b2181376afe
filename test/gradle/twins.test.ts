// Each script in twins/ must mean what the ws.yaml beside it does, and so must its migration.
import { readdirSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { meaningOf, PREAMBLE, test } from "../support/script-fixtures.ts";

const folder = new URL("twins/", import.meta.url);
const read = (file: string): string =>
  readFileSync(new URL(file, folder), "utf8").replaceAll("\r\n", "\n");
const names = readdirSync(folder).flatMap((file) => /^(.*)\.gradle$/.exec(file)?.[1] ?? []);

test.for(names)("%s", async (name, { scripts, workspace }) => {
  scripts.env.TWIN_PORT = "Leith";
  await workspace.write("next.txt", "1.4.2\r\n");
  await workspace.write("ws.yaml", read(`${name}.yaml`));
  const twin = meaningOf(await scripts.read());
  await workspace.remove("ws.yaml");

  const script = PREAMBLE + read(`${name}.gradle`);
  const onWindows = `\uFEFF${script.replaceAll("\n", "\r\n")}`;
  for (const content of [script, onWindows, Buffer.from(onWindows, "utf16le")]) {
    await workspace.write("build.gradle", content);
    expect(meaningOf(await scripts.read())).toEqual(twin);
    expect(scripts.said.filter((line) => line.startsWith("note:"))).toEqual([]);
  }

  await scripts.migrate();
  await workspace.remove("build.gradle");
  expect(meaningOf(await scripts.read())).toEqual(twin);
});
