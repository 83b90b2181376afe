// What only the reader of scripts puts into a project.
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { isPersonalFile } from "../../src/manifest/file-names.ts";
import { pathFrom } from "../../src/manifest/validated-file.ts";
import type { UnsupportedCode } from "../../src/model/project.ts";
import { requireSupported } from "../../src/workspace/unsupported.ts";

const position = {
  file: resolve("/project/gradle/common.gradle"),
  line: 3,
  column: 1,
  excerpt: "",
};

function projectWith(step: UnsupportedCode["step"], severity: UnsupportedCode["severity"]) {
  return {
    unsupported: [{ step, severity, message: "withXml is not run", position, hint: "remove it" }],
  };
}

test("an error stops its own step and no other", () => {
  const projects = [{}, projectWith("descriptor", "error")];
  expect(() => requireSupported(projects, ["fetch", "package"], () => {})).not.toThrow();
  expect(() => requireSupported(projects, ["package", "descriptor"], () => {})).toThrow(
    expect.objectContaining({ code: "manifest.script", position, hint: "remove it" }),
  );
});

test("a warning comes once, though the project is loaded again", () => {
  const events: unknown[] = [];
  const emit = (event: unknown) => void events.push(event);
  requireSupported([projectWith("package", "warning")], ["fetch"], emit);
  expect(events).toEqual([]);
  requireSupported([projectWith("package", "warning")], ["package"], emit);
  requireSupported([projectWith("package", "warning")], ["package"], emit);
  expect(events).toEqual([
    { type: "warning", message: "withXml is not run", position, hint: "remove it" },
  ]);
});

test("a path starts from the position's baseDir, if it has one", () => {
  expect(pathFrom(position, "repo")).toBe(resolve("/project/gradle/repo"));
  expect(pathFrom({ ...position, baseDir: resolve("/project") }, "repo")).toBe(
    resolve("/project/repo"),
  );
});

test("the user's own files are told by their names", () => {
  const names = ["ws.user.yaml", "user.gradle", "app.user.gradle", "superuser.gradle", "ws.yaml"];
  expect(names.filter(isPersonalFile)).toEqual(names.slice(0, 3));
});
