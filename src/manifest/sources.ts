import { basename, resolve } from "node:path";
import type { Project, SourceDependency, SourceOverride, SourceStep } from "../model/project.ts";
import { DEFAULT_CREDENTIAL } from "../model/secret.ts";
import {
  hasPassword,
  isLocalUrl,
  looksLikeOptionOrCommand,
  PROTOCOLS,
  type Protocol,
  type Source,
  splitRevision,
  withoutPasswords,
} from "../model/source.ts";
import type { ProjectConfigurations } from "./configurations.ts";
import { FETCH_TASK_NAMES } from "./file-names.ts";
import { readMappings } from "./mappings.ts";
import type { Manifest } from "./schema/manifest.ts";
import type { SourceEntry } from "./schema/sources.ts";
import { readSuppliedNative, suppliedProject } from "./supplied-project.ts";
import { type ManifestPart, pathFrom, type ValidatedFile } from "./validated-file.ts";

const DEFAULT_ON_FAILURE = "failImmediately" as const;

type SourceKeys = Pick<SourceEntry, Protocol | "revision" | "branch" | "depth">;

export function readSource(
  source: ManifestPart<SourceKeys>,
  path: string,
  credentialKey: "credentialBasis" | "credentials",
): Source | undefined {
  const { data: entry, valueAt: at } = source;
  const [protocol, second] = PROTOCOLS.filter((each) => entry[each]);
  if (!protocol || second) {
    const message = `the source dependency "${path}" needs exactly one of git, hg and svn`;
    return source.addProblem(at(), message, "write it as in `git: https://example.com/lib.git`");
  }
  const position = at(protocol);
  const { url, revision = entry.revision } = splitRevision(entry[protocol] ?? "");
  if (hasPassword(url)) {
    const masked = { ...position, excerpt: withoutPasswords(position.excerpt) };
    const hint = `remove it, and name a credential instead: \`${credentialKey}: NAME\``;
    return source.addProblem(masked, "a URL must not hold a password", hint);
  }
  if (looksLikeOptionOrCommand(url) || looksLikeOptionOrCommand(revision ?? "")) {
    const danger = `${protocol} could take it for an option or a command`;
    const message = `"${entry[protocol]}" is refused: ${danger}`;
    return source.addProblem(position, message, "give a plain URL or path");
  }
  if (entry.revision !== undefined && revision !== entry.revision) {
    const hint = "remove one; if the @ belongs to the URL, end the URL with another @";
    return source.addProblem(at("revision"), "the revision is given twice", hint);
  }
  const { branch, depth } = entry;
  if (branch && protocol === "svn") {
    return source.addProblem(at("branch"), "svn has no `branch`", "put the branch into the URL");
  }
  if (depth && protocol !== "git") {
    return source.addProblem(at("depth"), `${protocol} has no shallow checkouts`, "remove `depth`");
  }
  const address = isLocalUrl(url) ? pathFrom(position, url) : url;
  return { protocol, url: address, revision, branch, depth };
}

export function readSourceDependencies(
  source: ValidatedFile<Manifest>,
  configurations: ProjectConfigurations,
): SourceDependency[] {
  return [...(source.data.sourceDependencies ?? [])].flatMap(([path, entry]) => {
    const at = ["sourceDependencies", path];
    const origin = readSource(source.part(at, entry), path, "credentialBasis");
    if (!origin) return [];
    return {
      declaration: { path: path.replaceAll("\\", "/"), position: source.keyAt(...at) },
      source: origin,
      credential: entry.credentialBasis ?? DEFAULT_CREDENTIAL,
      ignoreManifest: entry.ignoreManifest ?? false,
      mappings:
        configurations.complete(readMappings(source, configurations, entry, at), path) ?? [],
    };
  });
}

/** Adds the project that each entry describes, if it does. Such a checkout is as any other. */
export function withSuppliedProjects(
  source: ValidatedFile<Manifest>,
  declarer: Project,
): SourceDependency[] {
  const entries = [...(source.data.sourceDependencies ?? [])];
  return declarer.sourceDependencies.map((dependency) => {
    const { path } = dependency.declaration;
    const [key = "", data] = entries.find(([it]) => it.replaceAll("\\", "/") === path) ?? [];
    if (!(data?.buildWith ?? data?.native ?? data?.usage ?? data?.uses)) return dependency;
    const entry = source.part(["sourceDependencies", key], data);
    const dir = resolve(declarer.dir, path);
    const id = { ...declarer.id, name: basename(dir) };
    const native = readSuppliedNative(entry);
    if (data.usage && native?.components.length) {
      const hint = "remove it, and give the components publicHeaders, publicDefines and the like";
      entry.addProblem(entry.keyAt("usage"), "`usage` has no effect beside components", hint);
    }
    return { ...dependency, supplied: suppliedProject(entry, declarer, { dir, id, native }) };
  });
}

export function readSourceOverrides(source: ValidatedFile<Manifest>): SourceOverride[] {
  return [...(source.data.sourceOverrides ?? [])].map(([name, entry]) => {
    const position = source.valueAt("sourceOverrides", name, "from");
    return {
      name,
      id: entry.dependency,
      dir: pathFrom(position, entry.from),
      ivyFile: entry.ivyFile,
      allDependenciesFile: entry.allDependenciesFile,
      generator: entry.ivyFileGenerator,
      position,
    };
  });
}

export function readSourceTasks(source: ValidatedFile<Manifest>): Map<string, SourceStep[]> {
  const tasks = [...(source.data.sourceDependencyTasks ?? [])];
  return new Map(
    tasks.map(([name, steps]) => {
      const position = source.keyAt("sourceDependencyTasks", name);
      if (FETCH_TASK_NAMES.includes(name) || !/^[^\s:-][^\s:]*$/.test(name)) {
        const hint = "choose another, as one word";
        source.addProblem(position, `"${name}" cannot be a task's name`, hint);
      }
      if (steps.some(({ invoke }) => !invoke[0])) {
        const hint = "write it as in `invoke: [git, pull]`";
        source.addProblem(position, `"${name}" invokes nothing`, hint);
      }
      const read = steps.map(({ invoke, onFailure = DEFAULT_ON_FAILURE }) => ({
        invoke,
        onFailure,
      }));
      return [name, read];
    }),
  );
}
