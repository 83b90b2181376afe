// All that a fetch leaves for a user to see, in a form that is equal wherever the workspace and
// its cache lie.
import fs from "node:fs/promises";
import { digest } from "../../support/bytes.ts";
import type { Workspace } from "../../support/workspace.ts";

const EXPORTS = [".ws/cmake", ".ws/pkgconfig", ".ws/msbuild"];

export interface Outcome {
  /** The target of each link in `dep/`, or "a folder". */
  links: Record<string, string>;
  /** The text of each file behind those, or the digest of a library. */
  files: Record<string, string>;
  lock: string | undefined;
  exports: Record<string, string>;
}

export async function outcomeOf(workspace: Workspace): Promise<Outcome> {
  const lock = (await workspace.exists("ws.lock")) ? await workspace.read("ws.lock") : undefined;
  const outcome: Outcome = { links: {}, files: {}, lock, exports: {} };
  for (const name of (await workspace.exists("dep"))
    ? await fs.readdir(workspace.path("dep"))
    : []) {
    const isLink = await workspace.isLink(`dep/${name}`);
    const target = isLink ? await fs.readlink(workspace.path("dep", name)) : "a folder";
    outcome.links[name] = withoutPaths(workspace, target);
  }
  for (const file of await workspace.tree("dep")) {
    const bytes = await workspace.bytes(`dep/${file}`);
    outcome.files[file] = file.endsWith(".a") ? digest("sha256", bytes) : bytes.toString();
  }
  for (const folder of EXPORTS) {
    for (const [file, text] of Object.entries(await workspace.contents(folder))) {
      outcome.exports[`${folder}/${file}`] = withoutPaths(workspace, text);
    }
  }
  return outcome;
}

/** The sorted SHA-256 of every file that `ws sbom` names. */
export async function digestsInSbom(workspace: Workspace): Promise<string[]> {
  const { components } = JSON.parse((await workspace.ok("sbom")).stdout);
  return components
    .flatMap((module) => module.components ?? [])
    .map((file) => file.hashes?.[0].content)
    .sort();
}

function withoutPaths({ home, dir }: Workspace, text: string): string {
  const replace = (within: string, folder: string, name: string) =>
    within.replaceAll(folder, name).replaceAll(folder.replaceAll("/", "\\"), name);
  return replace(replace(text, home, "<home>"), dir, "<workspace>");
}
