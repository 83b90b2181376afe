/**
 * What the descriptor of a third-party library says of its making. Later releases of ws compare
 * theirs with it, so the digest for one entry must never change: each fact is picked and named
 * here, and one that is added later must be empty for the entries that do not use it.
 */
import { variantName } from "../model/configuration-set.ts";
import { formatCoordinate } from "../model/coordinate.ts";
import type { Descriptor } from "../model/descriptor.ts";
import {
  type Component,
  type Conditional,
  type LibraryReference,
  TEXT_SETTINGS,
} from "../model/native.ts";
import type { Project } from "../model/project.ts";
import { variantsOfProject } from "../native/plan/variants.ts";
import { sortBy } from "../platform/collections.ts";
import { keyOf } from "../platform/digest.ts";
import type { InstalledSource, InstalledWorkspace } from "../workspace/installation.ts";

export const MADE_FROM = "wsMadeFrom";
export const VARIANTS = "wsVariants";

const DESCRIPTION_VERSION = 1;

/** With names in order, and without what is empty or false. Lists keep their order. */
function canonical(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value || undefined;
  const items = Array.isArray(value)
    ? value.map((it) => (typeof it === "string" ? it : canonical(it)))
    : sortBy(Object.entries(value), ([name]) => name)
        .map(([name, it]) => [name, canonical(it)])
        .filter(([, it]) => it !== undefined);
  const kept = items.filter((it) => it !== undefined);
  return kept.length > 0 ? kept : undefined;
}

/**
 * A snapshot counts by its commit, since the bytes of its zip depend on the compressor. A revision
 * of Subversion holds all branches, so there the path counts too.
 */
function describeSources({ archive, spec }: InstalledSource, { thirdParty }: Project): object {
  const { commit, sha256, from } = archive;
  const isSvn =
    thirdParty?.origin.kind === "repository" && thirdParty.origin.source.protocol === "svn";
  const patches = spec.sources?.patches.map((it) => it.sha256);
  return commit ? { commit, patches, from: isSvn && from } : { sha256, patches };
}

function describePart({ conditions, settings }: Conditional): object {
  const references = (all: readonly LibraryReference[] = []): object[] =>
    all.map(({ name, linkage, flavor }) => ({ name, linkage, flavor }));
  return {
    ...Object.fromEntries(TEXT_SETTINGS.map((name) => [name, settings[name]])),
    when: conditions,
    api: references(settings.api),
    implementation: references(settings.implementation),
    generate: settings.generate?.map(({ command, inputs, outputs }) => ({
      command,
      inputs,
      outputs,
    })),
  };
}

function describeComponent({
  name,
  kind,
  baseName,
  module,
  linkages,
  limits,
  parts,
}: Component): object {
  return { name, kind, baseName, module, linkages, limits, parts: parts.map(describePart) };
}

function describeEntry({ thirdParty, supplied }: Project): object {
  const { build, linkage, when } = thirdParty ?? {};
  const { buildWith, components = [], prebuilt = [] } = (build !== "none" && build) || {};
  const { tool, target, args } = buildWith ?? {};
  return {
    buildWith: build === "none" ? build : { tool, target, args },
    components: sortBy(components, ({ name }) => name).map(describeComponent),
    prebuilt: Object.fromEntries(prebuilt),
    ...{ linkage, when, usage: supplied?.usage },
  };
}

export function madeFrom(
  { record }: InstalledWorkspace,
  project: Project,
  { dependencies }: Descriptor,
): Map<string, string> {
  const source = record.sources.find((it) => it.project === project.dir);
  const description = {
    sources: source && describeSources(source, project),
    entry: describeEntry(project),
    dependencies: dependencies.map(({ requested }) => formatCoordinate(requested)).sort(),
  };
  return new Map([
    [MADE_FROM, `${DESCRIPTION_VERSION}:${keyOf(canonical(description), 64)}`],
    [VARIANTS, variantsOfProject(project).map(variantName).join(" ")],
  ]);
}
