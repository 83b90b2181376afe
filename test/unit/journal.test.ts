import { chmod } from "node:fs/promises";
import { expect } from "vitest";
import { Journal } from "../../src/cache/journal.ts";
import { test } from "../support/fixtures.ts";

test("a value that was replaced does not come back from a file that cannot be written", async ({
  sandbox,
}) => {
  const file = (await sandbox.folder("parsed")).path("journal");
  new Journal(file).keep("key", "old");
  expect(new Journal(file).recall("key")).toBe("old");
  await chmod(file, 0o444);
  new Journal(file).keep("key", "new");
  expect(new Journal(file).recall("key")).not.toBe("old");
});
