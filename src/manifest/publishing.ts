import type { License, Publishing } from "../model/release.ts";
import { readRepositories } from "./repositories.ts";
import type { Manifest } from "./schema/manifest.ts";
import type { ValidatedFile } from "./validated-file.ts";

export function readLicenses(written: readonly (string | License)[] = []): License[] {
  return written.map((it) => (typeof it === "string" ? { name: it } : it));
}

/** Undefined for a manifest that says nothing of packages, components or publishing. */
export function readPublishing(
  source: ValidatedFile<Manifest>,
  versionFile?: string,
): Publishing | undefined {
  const { publishPackages, packageArtifacts, native } = source.data;
  if (!publishPackages && !packageArtifacts && !native) return undefined;
  const stated = publishPackages ?? {};
  const { status = "release", branch, extraInfo = new Map(), licenses = [] } = stated;
  const repositoriesPath = ["publishPackages", "repositories"];
  for (const key of extraInfo.keys()) {
    if (/^[a-z_][\w.-]*$/i.test(key)) continue;
    const position = source.keyAt("publishPackages", "extraInfo", key);
    const hint = "use letters, digits, - and _";
    source.addProblem(position, `"${key}" cannot name an XML element`, hint);
  }
  const flat = stated.repositories?.findIndex((it) => it.flatDir !== undefined) ?? -1;
  if (flat >= 0) {
    const message = "a flatDir has no place for a descriptor";
    const hint = "publish to `ivy:` or `maven:`, which may be a folder too";
    source.addProblem(source.valueAt(...repositoriesPath, flat), message, hint);
  }
  return {
    status,
    branch,
    extraInfo,
    licenses: readLicenses(licenses),
    repositories: readRepositories(source, stated.repositories, repositoriesPath),
    privateConfigurations: stated.publishPrivateConfigurations ?? true,
    versionFile,
  };
}
