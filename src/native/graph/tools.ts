/** The program that a `generate` command runs, with all that it needs to start. */
import { statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { variantName } from "../../model/configuration-set.ts";
import { HOST, isBuiltByWs } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import { realPath } from "../../platform/fs/paths.ts";
import { nearest } from "../../platform/text/wording.ts";
import { isSharedObject } from "../usage/library-files.ts";
import { programFolders } from "../usage/program-folders.ts";
import { variantFolders } from "../usage/variant-prefix.ts";
import type { Binaries } from "./binaries.ts";
import type { GraphContext } from "./context.ts";
import type { Provider } from "./dependency-locator.ts";
import { type Binary, type Library, runtimeClosure } from "./library.ts";
import { idOf } from "./modules.ts";
import type { ToolReference } from "./tool-references.ts";

export interface Tool {
  readonly file: string;
  /** What ws must build for it. */
  readonly binaries: readonly Binary[];
  /** The files whose change makes it run again, beside those of `binaries`. */
  readonly inputs: readonly string[];
  /** Where it finds its shared libraries, unless it knows that itself. */
  readonly libraryDirs?: readonly string[];
  /** For a shared library that does not have the name by which it is loaded: that name. */
  readonly sonames?: ReadonlyMap<string, string>;
}

const ENDINGS = HOST.os === "windows" ? [".exe", ".bat", ".cmd", ""] : [""];

function isExecutable(file: string): boolean {
  if (HOST.os === "windows") return /\.(exe|bat|cmd)$/i.test(file);
  return (statSync(file).mode & 0o111) !== 0;
}

function noProgram(
  { provider, program, position }: ToolReference,
  known: readonly string[],
  { target }: GraphContext,
  variants: readonly string[] = [],
): WsError {
  const message = `${idOf(provider).name} has no program "${program}" for ${variantName(target)}`;
  const similar = nearest(program, known);
  const advice =
    known.length > 0
      ? "name one of those"
      : "it must build and install the program, in a configuration that is fetched";
  return new WsError("manifest.native", message, {
    position,
    details: [
      known.length > 0 ? `its programs: ${known.join(", ")}` : "it has no programs",
      ...(variants.length > 0 ? [`its variants: ${variants.join(", ")}`] : []),
    ],
    hint: similar ? `did you mean "${similar}"?` : advice,
  });
}

/** The same file through no link to a folder: another version then changes the command line. */
function inRealFolder(file: string): string {
  return join(realPath(dirname(file)), basename(file));
}

class ToolFinder {
  constructor(
    private readonly reference: ToolReference,
    private readonly flavor: string | undefined,
    private readonly binaries: Binaries,
    private readonly context: GraphContext,
  ) {}

  /** It is linked to find its libraries, which are copied beside it. */
  component(project: Project): Tool {
    const programs = project.native?.components.filter(({ kind }) => kind === "executable") ?? [];
    const component = programs.find(({ name }) => name === this.reference.program);
    const known = programs.map(({ name }) => name);
    if (!component) throw noProgram(this.reference, known, this.context);
    const binary = this.binaries.executable(project, component, this.flavor);
    const needed = this.#binariesAmong(runtimeClosure(binary.dependencies));
    return { file: binary.output ?? "", binaries: [binary, ...needed], inputs: [] };
  }

  /** A tree in the cache has no run paths to other trees, so the loader is told of them all. */
  installed(): Tool {
    const { provider } = this.reference;
    const file = inRealFolder(this.#programFile());
    const providers = [provider, ...this.binaries.modules.allDependenciesOf(provider)];
    const libraries = runtimeClosure(providers.flatMap((it) => this.#librariesOf(it)));
    const shared = [
      ...libraries.flatMap(({ runtimeFiles }) => runtimeFiles),
      ...providers.flatMap((it) => this.#sharedFilesOf(it)),
    ].map(inRealFolder);
    return {
      file,
      binaries: this.#binariesAmong(libraries),
      inputs: [file, ...shared],
      libraryDirs: [...new Set(shared.map(dirname))],
      sonames: new Map(libraries.flatMap(({ sonames }) => [...(sonames ?? [])])),
    };
  }

  #binariesAmong(libraries: readonly Library[]): Binary[] {
    return this.binaries.all.filter(({ library }) => libraries.includes(library));
  }

  #programFile(): string {
    const { reference, context, flavor } = this;
    const { provider, program, position } = reference;
    const { files, target } = context;
    const dir = this.binaries.modules.folderOf(provider);
    if (!dir) throw noProgram(reference, [], context);
    const prefix = this.binaries.modules.prefixOf(provider, flavor);
    const usual = [flavor, undefined].flatMap((it) =>
      programFolders(dir, prefix, { ...target, flavor: it }),
    );
    const folders = [...new Set([...usual, prefix ?? dir, dir])];
    const found = folders
      .flatMap((folder) => ENDINGS.map((ending) => join(folder, program + ending)))
      .filter((it) => files.isFile(it));
    const file = found.find(isExecutable);
    if (file) return file;
    if (found[0]) {
      throw new WsError("native.missing", `${found[0]} is not executable`, {
        position,
        hint: "have it packed with its executable bit, or put its interpreter first in the command",
      });
    }
    const programs = folders
      .flatMap((folder) => files.matching(folder, "*"))
      .filter((it) => files.isFile(it) && isExecutable(it))
      .filter((it) => !isSharedObject(it) && !it.endsWith(".debug"));
    const known = [...new Set(programs.map((it) => basename(it)))];
    throw noProgram(reference, known, context, prefix ? [] : variantFolders(dir, context));
  }

  /** A module of programs need not offer libraries that anyone could link. */
  #librariesOf(provider: Provider): readonly Library[] {
    try {
      return this.binaries.modules.librariesOf(provider, { flavor: this.flavor, all: true });
    } catch (error) {
      if (error instanceof WsError && !(provider.project && isBuiltByWs(provider.project)))
        return [];
      throw error;
    }
  }

  /** Those that only its programs use are among them. */
  #sharedFilesOf(provider: Provider): string[] {
    if (provider.project && isBuiltByWs(provider.project)) return [];
    const { files } = this.context;
    const prefix = this.binaries.modules.prefixOf(provider, this.flavor);
    const patterns = HOST.os === "windows" ? ["bin/*.dll", "lib/*.dll"] : ["lib/*", "lib64/*"];
    return patterns
      .flatMap((pattern) => (prefix ? files.matching(prefix, pattern) : []))
      .filter((it) => (HOST.os === "windows" || isSharedObject(it)) && files.isFile(it));
  }
}

/** `binaries` and `context` are those of the variant whose program is run. */
export function findTool(
  reference: ToolReference,
  flavor: string | undefined,
  binaries: Binaries,
  context: GraphContext,
): Tool {
  const finder = new ToolFinder(reference, flavor, binaries, context);
  const { project } = reference.provider;
  return project && isBuiltByWs(project) ? finder.component(project) : finder.installed();
}
