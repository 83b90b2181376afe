import type { ModuleId, Notation } from "../model/coordinate.ts";
import type { Artifact, Exclusion, ManifestDeclaration, Scoped } from "../model/descriptor.ts";
import type { PackedDependency } from "../model/project.ts";
import { hasPassword, withoutPasswords } from "../model/source.ts";
import type { ProjectConfigurations } from "./configurations.ts";
import { readMappings } from "./mappings.ts";
import type { ArtifactEntry } from "./schema/dependencies.ts";
import type { Manifest } from "./schema/manifest.ts";
import type { TreePath } from "./tree.ts";
import type { ValidatedFile } from "./validated-file.ts";

export function exclusionsOf(modules: readonly ModuleId[] = [], configuration = "*"): Exclusion[] {
  return modules.map((module) => ({ ...module, configurations: [configuration] }));
}

/** The one artifact that `:classifier` or `@ext` asks for. */
function namedArtifacts({ coordinate, classifier, ext }: Notation): (Artifact & Scoped)[] {
  if (!classifier && !ext) return [];
  const type = ext ?? "jar";
  return [{ name: coordinate.name, type, ext: type, classifier, configurations: ["*"] }];
}

function readArtifact(
  source: ValidatedFile<Manifest>,
  entry: ArtifactEntry,
  module: ModuleId,
  at: TreePath,
): Artifact & Scoped {
  const { name = module.name, type = entry.ext ?? "zip", ext = type, classifier, url } = entry;
  const position = source.valueAt(...at, "url");
  if (url !== undefined && hasPassword(url)) {
    const masked = { ...position, excerpt: withoutPasswords(position.excerpt) };
    const hint = "remove it: on the repository's own server, the repository's credential is used";
    source.addProblem(masked, "a URL must not hold a password", hint);
  } else if (url !== undefined && !(/^(https?|file):/i.test(url) && URL.canParse(url))) {
    source.addProblem(position, `"${url}" is not a URL`, "give a whole http, https or file URL");
  }
  return { name, type, ext, classifier, url, configurations: ["*"] };
}

interface ListedDeclaration<Entry> {
  readonly written: Entry;
  readonly at: TreePath;
  readonly declaration: ManifestDeclaration;
  readonly sharesPath: boolean;
}

/** The entries that a block of dependencies has at one path. */
export function declarationsIn<Entry>(
  source: ValidatedFile<Manifest>,
  block: string,
  path: string,
  entries: readonly Entry[],
): ListedDeclaration<Entry>[] {
  if (entries.length === 0) {
    const hint = "give it an entry, or remove it";
    source.addProblem(source.keyAt(block, path), `the list at "${path}" is empty`, hint);
  }
  return entries.map((written, index) => {
    const at = [block, path, index];
    const declaration = { path: path.replaceAll("\\", "/"), position: source.keyAt(...at) };
    return { written, at, declaration, sharesPath: entries.length > 1 };
  });
}

export function readPackedDependencies(
  source: ValidatedFile<Manifest>,
  configurations: ProjectConfigurations,
): PackedDependency[] {
  const defaults = source.data.packedDependenciesDefault ?? {};
  const declarations = [...(source.data.packedDependencies ?? [])].flatMap(([path, entries]) =>
    declarationsIn(source, "packedDependencies", path, entries),
  );
  return declarations.map(({ written, at, declaration, sharesPath }) => {
    const entry = "dependency" in written ? written : { dependency: written };
    const { path } = declaration;
    const listed = (entry.artifacts ?? []).map((each, index) =>
      readArtifact(source, each, entry.dependency.coordinate, [...at, "artifacts", index]),
    );
    return {
      declaration,
      sharesPath,
      requested: entry.dependency.coordinate,
      mappings:
        configurations.complete(readMappings(source, configurations, entry, at), path) ??
        configurations.fromDefault("*"),
      // As in Gradle, `@ext` asks for one file and nothing else.
      transitive: entry.transitive ?? defaults.transitive ?? !entry.dependency.ext,
      changing: entry.changing ?? defaults.changing ?? false,
      exclusions: exclusionsOf([...(defaults.exclude ?? []), ...(entry.exclude ?? [])]),
      artifacts: [...namedArtifacts(entry.dependency), ...listed],
      options: {
        unpackToCache: entry.unpackToCache ?? defaults.unpackToCache ?? true,
        readonly: entry.readonly ?? defaults.readonly ?? true,
        applyUpToDateChecks: entry.applyUpToDateChecks ?? defaults.applyUpToDateChecks ?? false,
        unpackTars: entry.unpackTars ?? defaults.unpackTars ?? false,
        encoding: entry.encoding ?? defaults.encoding,
      },
      noCreateLinkToCache: entry.noCreateLinkToCache ?? defaults.noCreateLinkToCache ?? false,
      usage: entry.usage,
    };
  });
}
