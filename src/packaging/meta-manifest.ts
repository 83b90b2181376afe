/** The ws.yaml of a meta-package: the chosen dependencies, each at an exact version or revision. */
import { basename } from "node:path";
import { stringify } from "yaml";
import {
  asManifestData,
  unparseMappings,
  unparsePackedOptions,
  unparseRepository,
  unparseSettings,
} from "../manifest/unparse.ts";
import { formatCoordinate, isCalled, parseNotation } from "../model/coordinate.ts";
import type { Mapping } from "../model/descriptor.ts";
import { type MappingClause, mappingsIn } from "../model/mapping.ts";
import type { Project } from "../model/project.ts";
import type { MetaScript, Package } from "../model/release.ts";
import { DEFAULT_CREDENTIAL } from "../model/secret.ts";
import { groupBy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import { portableRelative } from "../platform/paths.ts";
import { suggest } from "../platform/wording.ts";
import type { FetchRun } from "../workspace/fetch-run.ts";
import type { Pin } from "../workspace/lock-file.ts";
import type { Checkout, Workspace } from "../workspace/workspace.ts";

interface Entry {
  readonly path: string;
  readonly dependency: string;
  readonly mappings: readonly Mapping[];
  readonly options?: object;
}

function unknown(pack: Package, what: string, name: string, known: readonly string[]): WsError {
  return new WsError(
    "manifest.invalid",
    `the package ${pack.name} names the ${what} "${name}", which the workspace lacks`,
    {
      position: pack.position,
      hint: suggest(name, new Set(known)),
    },
  );
}

function isNamed(workspace: Workspace, dir: string, name: string): boolean {
  return (
    name === basename(dir) ||
    name.replaceAll("\\", "/") === portableRelative(workspace.root.dir, dir)
  );
}

function sourceEntry(workspace: Workspace, checkout: Checkout, pin: Pin | undefined): object {
  const { source, credential } = checkout.declared;
  // Where another project declares it too, the two must agree, and ws.lock alone holds the pin.
  const isContested = workspace.projects
    .slice(1)
    .some(({ sourceDependencies }) =>
      sourceDependencies.some(
        (it) => workspace.folderOf(it) === checkout.dir && (it.source.revision || it.source.branch),
      ),
    );
  const revision = (isContested ? undefined : pin?.revision) ?? source.revision;
  return {
    [source.protocol]:
      revision || source.url.includes("@") ? `${source.url}@${revision ?? ""}` : source.url,
    branch: source.branch,
    depth: source.depth,
    credentialBasis: credential === DEFAULT_CREDENTIAL ? undefined : credential,
  };
}

function packedEntries(
  run: FetchRun,
  pack: Package,
  name: string,
  clauses: readonly MappingClause[],
): Entry[] {
  const { workspace, plan } = run;
  const pathOf = (dir: string): string => portableRelative(workspace.root.dir, dir);
  const stated = clauses.flatMap(mappingsIn);
  const statedOr = (usual: readonly Mapping[]): readonly Mapping[] =>
    stated.length > 0 ? stated : usual;
  const notation = parseNotation(name);
  if (notation) return [{ path: notation.coordinate.name, dependency: name, mappings: stated }];
  const modules = plan.modules.filter(
    (it) => isNamed(workspace, it.path, name) || isCalled(it.module.id, name),
  );
  const sources = workspace.checkouts.filter(
    (it) => isNamed(workspace, it.dir, name) || it.project?.id.name === name,
  );
  const entries = [
    ...modules.map(({ path, module, entry }) => {
      const isDeclared = entry.requested.name === module.id.name;
      const [{ classifier = "", ext = "" } = {}] = isDeclared ? entry.artifacts : [];
      const dependency =
        formatCoordinate(module.id) + (classifier && `:${classifier}`) + (ext && `@${ext}`);
      return {
        path: pathOf(path),
        dependency,
        mappings: statedOr(isDeclared ? entry.mappings : []),
        options: unparsePackedOptions(entry),
      };
    }),
    ...sources.flatMap(({ dir, project, declared }) =>
      project
        ? {
            path: pathOf(dir),
            dependency: formatCoordinate(project.id),
            mappings: statedOr(declared.mappings),
          }
        : [],
    ),
  ];
  if (entries.length > 0) return entries;
  const known = [...plan.modules.map(({ module }) => module), ...workspace.projects.slice(1)];
  throw unknown(
    pack,
    "dependency",
    name,
    known.map(({ id }) => id.name),
  );
}

export function metaManifest(
  run: FetchRun,
  project: Project,
  pack: Package & { readonly meta: MetaScript },
  pins: ReadonlyMap<string, Pin>,
): string {
  const { workspace } = run;
  const { root, checkouts } = workspace;
  const { meta } = pack;
  const sources = meta.sources.flatMap((name) => {
    const named = checkouts.filter(({ dir }) => name === "*" || isNamed(workspace, dir, name));
    if (named.length > 0 || name === "*") return named;
    throw unknown(
      pack,
      "source dependency",
      name,
      checkouts.map(({ dir }) => basename(dir)),
    );
  });
  const packed = [...meta.packed].flatMap(([name, clauses]) =>
    packedEntries(run, pack, name, clauses),
  );
  const configurations = packed.flatMap(({ mappings }) => mappings.map(({ from }) => from));
  const hasProjects = sources.some((checkout) => checkout.project);
  const ties = groupBy(hasProjects ? root.ties : [], ({ name }) => name);
  const manifest = {
    group: root.id.group || undefined,
    name: `${project.id.name}-${pack.name}`,
    version: root.id.version,
    properties: hasProjects ? Object.fromEntries(root.properties) : undefined,
    repositories: (meta.repositories ?? project.repositories).map(unparseRepository),
    credentialOrigins: Object.fromEntries(
      [...ties].map(([name, all]) => [name, [...new Set(all.map((it) => it.origin))]]),
    ),
    configurations: Object.fromEntries(
      configurations.filter((it) => !it.includes("*")).map((name) => [name, null]),
    ),
    dependenciesSettings: unparseSettings(project),
    sourceDependencies: Object.fromEntries(
      sources.map((checkout) => {
        const path = portableRelative(root.dir, checkout.dir);
        return [path, sourceEntry(workspace, checkout, pins.get(path))];
      }),
    ),
    packedDependencies: Object.fromEntries(
      packed.map(({ path, dependency, mappings, options }) => [
        path,
        { dependency, configuration: unparseMappings(mappings), ...options },
      ]),
    ),
  };
  const body = stringify(asManifestData(manifest), {
    lineWidth: 0,
    nullStr: "",
    aliasDuplicateObjects: false,
  });
  return `${[...meta.top, body.trimEnd(), ...meta.bottom].join("\n")}\n`;
}
