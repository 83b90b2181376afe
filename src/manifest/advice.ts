/** Hints for a manifest that does not fit its schema. */

/** An entry of each block that people most often write from memory. */
const EXAMPLES: ReadonlyMap<string, string> = new Map([
  ["repositories", "- ivy: https://example.com/repo"],
  ["packedDependencies", "dep/zlib: org.zlib:zlib:1.3.1"],
  ["sourceDependencies", "lib: { git: https://example.com/lib.git }"],
  ["thirdPartyDependencies", "dep/zlib: https://example.com/zlib-1.3.1.tar.gz"],
  ["configurations", "docs: { visible: false }"],
  ["configurationSets", "main: { type: DLL_64 }"],
  ["packageArtifacts", "headers: { include: include/ }"],
]);

/**
 * @param where The keys that lead to the wrong value, or to the block with the wrong key.
 * @param stated The schema's own hint, if it has one.
 */
export function adviceFor(where: readonly string[], wrongKey: unknown, stated?: string): string {
  // Most other tools call it that, and the nearest spelling is a block for something else.
  if (where.length === 0 && wrongKey === "dependencies") {
    return "modules go under packedDependencies, and checkouts under sourceDependencies";
  }
  if (wrongKey === "args" && where.length === 2 && where[0] === "thirdPartyDependencies")
    return "it belongs to the build system, as in `buildWith: { cmake: ., args: [-DX=ON] }`";
  if (where.at(-1) === "buildWith" && stated && wrongKey === undefined)
    return `${stated}; for make or any other program, write { command: [make, install] }`;
  const example = where.length <= 2 ? EXAMPLES.get(where[0] ?? "") : undefined;
  if (stated) return stated;
  return example ? `write each entry as in \`${example}\`` : "docs/manifest.md describes every key";
}
