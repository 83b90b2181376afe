import { expect, test } from "vitest";
import type { Descriptor } from "../../src/model/descriptor.ts";
import type { Project } from "../../src/model/project.ts";
import { MADE_FROM, madeFrom } from "../../src/packaging/made-from.ts";
import type { InstalledWorkspace } from "../../src/workspace/installation.ts";
import { digest } from "../support/bytes.ts";

function digestFor(build: object, archive: object = { sha256: "s" }): string | undefined {
  const thirdParty = { origin: { kind: "archive" }, build, linkage: "static", when: {} };
  const project = { dir: "z", thirdParty, configurationSets: new Map() } as Project;
  const source = { project: "z", archive, spec: { sources: { patches: [{ sha256: "p" }] } } };
  const installed = { record: { sources: [source] } } as unknown as InstalledWorkspace;
  return madeFrom(installed, project, { dependencies: [] } as unknown as Descriptor).get(MADE_FROM);
}

test("the description of a published library stays as earlier releases wrote it", () => {
  const buildWith = { tool: "cmake", target: ".", args: ["-DA=1"], testTimeoutSeconds: 5 };
  const component = { name: "z", parts: [{ conditions: {}, settings: { sources: ["z.c"] } }] };
  const text =
    '[["entry",[["buildWith",[["args",["-DA=1"]],["target","."],["tool","cmake"]]],' +
    '["components",[[["name","z"],["parts",[[["sources",["z.c"]]]]]]]],["linkage","static"]]],' +
    '["sources",[["patches",["p"]],["sha256","s"]]]]';
  expect(digestFor({ buildWith, components: [{ ...component, later: 1 }] })).toBe(
    `1:${digest("sha256", text)}`,
  );
});

test("a snapshot counts by its commit, however its zip was compressed", () => {
  const snapshot = (commit: string, sha256: string) => digestFor({}, { commit, sha256 });
  expect(snapshot("a", "1")).toBe(snapshot("a", "2"));
  expect(snapshot("a", "1")).not.toBe(snapshot("b", "1"));
});
