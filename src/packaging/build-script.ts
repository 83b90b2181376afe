/** The package in which a module carries its manifest. */
import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { stringify } from "yaml";
import { MANIFEST, SETTINGS_FILE } from "../manifest/file-names.ts";
import type { Project } from "../model/project.ts";
import { BUILD_SCRIPT, type FileSet, type Package } from "../model/release.ts";
import { isWithin, portableRelative } from "../platform/fs/paths.ts";

/** At the paths by which the entries name them. Those outside `home` have no such path. */
function patchesOf(libraries: readonly Project[], home: string): FileSet[] {
  const patterns = libraries.flatMap(({ thirdParty }) => thirdParty?.patches ?? []);
  return patterns.flatMap(({ dir, pattern, position }) => {
    const path = resolve(dir, pattern);
    if (!isWithin(home, path)) return [];
    return { from: home, to: "", include: [portableRelative(home, path)], exclude: [], position };
  });
}

/** A project may say itself what the package holds. One without a manifest gets a short one. */
export function withBuildScript(project: Project, packages: readonly Package[]): Package[] {
  if (packages.some(({ name }) => name === BUILD_SCRIPT)) return [...packages];
  const position = { file: project.manifest, line: 1, column: 1, excerpt: "" };
  const pack = { name: BUILD_SCRIPT, configuration: BUILD_SCRIPT, position };
  if (project.supplied) {
    const comment = "# It was built as an entry in another project's manifest says.";
    const textFiles = new Map([[MANIFEST, `${comment}\n${stringify(project.id)}`]]);
    const fileSets = patchesOf([project], project.supplied.declarerDir);
    return [...packages, { ...pack, fileSets, textFiles }];
  }
  // Never gradle.properties, which may hold passwords.
  const settings =
    basename(project.manifest) === MANIFEST ? [] : [join(project.dir, SETTINGS_FILE)];
  const manifests = [project.manifest, ...settings]
    .filter((file) => existsSync(file))
    .map((file) => ({
      from: dirname(file),
      to: "",
      include: [basename(file)],
      exclude: [],
      position,
    }));
  const fileSets = [...manifests, ...patchesOf(project.thirdPartyDependencies, project.dir)];
  return [...packages, { ...pack, fileSets, textFiles: new Map() }];
}
