/** The ws.yaml of a meta-package: the chosen dependencies, each at an exact version or revision. */

import { basename } from "node:path";
import { stringify } from "yaml";
import {
  asManifestData,
  type ProjectSpelling,
  unparseConfigurationRules,
  unparseMappings,
  unparseRepository,
  unparseSettings,
} from "../manifest/unparse.ts";
import { formatCoordinate } from "../model/coordinate.ts";
import type { Project } from "../model/project.ts";
import type { MetaScript, Package } from "../model/release.ts";
import { DEFAULT_CREDENTIAL } from "../model/secret.ts";
import { distinctBy, groupBy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import { notCheckedOut } from "../workspace/descriptors/local-modules.ts";
import type { InstalledWorkspace } from "../workspace/installation.ts";
import type { Pin } from "../workspace/lock/lock-file.ts";
import { projectAt } from "../workspace/project-references.ts";
import type { Checkout, Workspace } from "../workspace/workspace.ts";
import {
  isNamed,
  type MetaDependency,
  metaDependencies,
  unknownName,
} from "./meta-dependencies.ts";

function sourceEntry(
  workspace: Workspace,
  checkout: Checkout,
  pin: Pin | undefined,
  { ignoreManifests }: MetaScript,
): object {
  const { source, credential } = checkout.declared;
  // Where another project declares it too, the two must agree, and ws.lock alone holds the pin.
  const declaredByOthers = workspace.projects.slice(1).flatMap((it) => it.sourceDependencies);
  const isContested =
    !ignoreManifests &&
    declaredByOthers.some(
      (it) => workspace.folderOf(it) === checkout.dir && (it.source.revision || it.source.branch),
    );
  const revision = (isContested ? undefined : pin?.revision) ?? source.revision;
  return {
    [source.protocol]:
      revision || source.url.includes("@") ? `${source.url}@${revision ?? ""}` : source.url,
    branch: source.branch,
    depth: source.depth,
    credentialBasis: credential === DEFAULT_CREDENTIAL ? undefined : credential,
    ignoreManifest: ignoreManifests || checkout.ignoresManifest || undefined,
  };
}

/** The value at one path of `packedDependencies`. */
function packedEntry(
  dependencies: readonly MetaDependency[],
  { unpackToCache }: MetaScript,
): object {
  const forAll = unpackToCache === undefined ? {} : { unpackToCache };
  const entries = distinctBy(
    dependencies.map(({ keys, mappings }) => ({
      ...keys,
      configuration: unparseMappings(mappings),
      ...forAll,
    })),
    (entry) => JSON.stringify(entry),
  );
  return entries.length === 1 ? (entries[0] as object) : entries;
}

export function metaManifest(
  installed: InstalledWorkspace,
  project: Project,
  pack: Package & { readonly meta: MetaScript },
  pins: ReadonlyMap<string, Pin>,
): string {
  const { workspace } = installed;
  const { root, checkouts } = workspace;
  const { meta } = pack;
  const sources = meta.sources.flatMap((name) => {
    const named = checkouts.filter(({ dir }) => name === "*" || isNamed(workspace, dir, name));
    if (named.length > 0 || name === "*") return named;
    const known = checkouts.map(({ dir }) => basename(dir));
    throw unknownName(pack, "source dependency", name, known);
  });
  const packed = [...meta.packed].flatMap(([name, clauses]) =>
    metaDependencies(installed, pack, name, clauses),
  );
  const configurations = packed.flatMap(({ mappings }) => {
    const implied = project.configurationRules.has("default") ? ["default"] : [];
    return mappings.length > 0 ? mappings.map(({ from }) => from) : implied;
  });
  const members = meta.ignoreManifests ? [] : sources.flatMap((checkout) => checkout.project ?? []);
  const described = members.find(({ supplied }) => supplied);
  if (described) {
    const { name } = described.id;
    const message = `the package ${pack.name} cannot carry the entry that describes ${name}`;
    const hint = "take it as a packed dependency, or set `ignoreManifests: true` for sources alone";
    throw new WsError("manifest.invalid", message, { position: pack.position, hint });
  }
  const hasProjects = members.length > 0;
  // A project that the meta-package does not check out is taken as it is published.
  const formatProject: ProjectSpelling = (reference) => {
    const target = projectAt(workspace, reference);
    if (!target) throw notCheckedOut(root.dir, reference.dir);
    if (!members.includes(target)) return formatCoordinate(target.id);
    return { project: portableRelative(root.dir, target.dir) };
  };
  const origins = groupBy(hasProjects ? root.credentialOrigins : [], ({ name }) => name);
  const manifest = {
    group: root.id.group || undefined,
    name: `${project.id.name}-${pack.name}`,
    version: root.id.version,
    properties: hasProjects ? Object.fromEntries(root.properties) : undefined,
    repositories: (meta.repositories ?? project.repositories).map(unparseRepository),
    credentialOrigins: Object.fromEntries(
      [...origins].map(([name, all]) => [name, [...new Set(all.map((it) => it.origin))]]),
    ),
    configurations: Object.fromEntries(
      configurations
        .filter((it) => !it.includes("*"))
        .map((name) => [name, unparseConfigurationRules(project, name, formatProject)]),
    ),
    dependenciesSettings: unparseSettings(project, formatProject),
    sourceDependencies: Object.fromEntries(
      sources.map((checkout) => {
        const path = portableRelative(root.dir, checkout.dir);
        return [path, sourceEntry(workspace, checkout, pins.get(path), meta)];
      }),
    ),
    packedDependencies: Object.fromEntries(
      [...groupBy(packed, ({ path }) => path)].map(([path, all]) => [path, packedEntry(all, meta)]),
    ),
  };
  const body = stringify(asManifestData(manifest), {
    lineWidth: 0,
    nullStr: "",
    aliasDuplicateObjects: false,
  });
  return `${[...meta.top, body.trimEnd(), ...meta.bottom].join("\n")}\n`;
}
