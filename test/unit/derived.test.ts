import fs from "node:fs";
import { expect } from "vitest";
import { DerivedFile } from "../../src/platform/fs/derived.ts";
import { Inputs } from "../../src/platform/fs/inputs.ts";
import { test } from "../support/fixtures.ts";

async function derivedIn(sandbox) {
  const folder = await sandbox.folder("derived");
  await folder.write("read", "one");
  await folder.write("listed/a", "");
  fs.symlinkSync("read", folder.path("link"));
  const env = { NAME: "one" };
  const inputs = new Inputs(env);
  inputs.file(folder.path("read"));
  inputs.file(folder.path("absent"));
  inputs.listing(folder.path("listed"));
  inputs.exists(folder.path("link"));
  inputs.variable("NAME");
  const file = new DerivedFile(folder.path("value.json"), ["key"]);
  file.write({ value: 42, inputs: inputs.observations });
  return { folder, env, file };
}

const CHANGES = {
  "an edit that keeps the size and the date": ({ folder }) => {
    const { atime, mtime } = fs.statSync(folder.path("read"));
    fs.writeFileSync(folder.path("read"), "two");
    fs.utimesSync(folder.path("read"), atime, mtime);
  },
  "a file that appears": ({ folder }) => folder.write("absent", ""),
  "a file that goes": ({ folder }) => folder.remove("read"),
  "a new entry in a folder": ({ folder }) => folder.write("listed/b", ""),
  "a link that leads elsewhere": ({ folder }) => {
    fs.unlinkSync(folder.path("link"));
    fs.symlinkSync("listed", folder.path("link"));
  },
  "another value of a variable": ({ env }) => Object.assign(env, { NAME: "two" }),
};

test.for(Object.keys(CHANGES))("%s makes a derived value stale", async (name, { sandbox }) => {
  const derived = await derivedIn(sandbox);
  expect(derived.file.read(derived.env).value).toBe(42);
  await CHANGES[name](derived);
  expect(derived.file.read(derived.env)).toBeUndefined();
});

test("a file that is saved again with the same text changes nothing", async ({ sandbox }) => {
  const { folder, env, file } = await derivedIn(sandbox);
  await folder.remove("read");
  await folder.write("read", "one");
  expect(file.read(env).value).toBe(42);
});

test("a value is not read under another key", async ({ sandbox }) => {
  const { env, file } = await derivedIn(sandbox);
  expect(new DerivedFile(file.path, ["other"]).read(env)).toBeUndefined();
});
