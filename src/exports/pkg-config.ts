/** The .pc files of one variant, and the small files that they name. */

import { basename, dirname } from "node:path";
import { usesElf } from "../model/native.ts";
import {
  type Library,
  loadedDirectly,
  runtimeClosure,
  type ShippedPkgConfig,
} from "../native/graph/library.ts";
import { systemLibraryFlags } from "../native/toolchains/gnu/link.ts";
import { groupBy } from "../platform/collections.ts";
import type { ExportedDependency, VariantExports, VariantView } from "./export-model.ts";
import { pkgConfigDir } from "./folders.ts";
import { asWholeArchive, type FlatUsage, flatten, linkerFlag } from "./usage.ts";

/** FindPkgConfig cannot read `-l:libz.so`, so it gets files of its own. */
export type PkgConfigReader = "cmake" | "any";

function words(all: readonly string[]): string {
  const portable = all.map((it) => (process.platform === "win32" ? it.replaceAll("\\", "/") : it));
  return portable.map((it) => it.replace(/[\s\\"'#{]/g, "\\$&")).join(" ");
}

function plainText(text: string): string {
  return text.replace(/\s*[\r\n]\s*/g, " ").replace(/#|\$(?=\{)/g, (it) => `\\${it}`);
}

function fileName(text: string): string {
  return text.replace(/[^\w.+-]+/g, "_");
}

/** pkgconf joins neighbouring flags that it does not know, and then protects no space in them. */
function flagNaming(dir: string, args: readonly string[]): string[] {
  const flag = linkerFlag(...args);
  return /\s/.test(dir) ? [`-L${dir}`, ...flag, `-L${dir}`] : flag;
}

function scriptPaths(files: readonly string[]): string {
  return files.map((file) => `"${file.replaceAll("\\", "/")}"`).join(" ");
}

/**
 * A .pc file knows no languages. What only one of them asks of the preprocessor does the other no
 * harm; other flags might, and go into variables.
 */
function preprocessorArgs({ languageArgs: { c, cpp } }: FlatUsage): string[] {
  const shared =
    c.length > 0 && cpp.length > 0 ? c.filter((it) => cpp.includes(it)) : [...c, ...cpp];
  const takesValue = (it = ""): boolean => /^-([DIU]|isystem)$/.test(it);
  return shared.filter(
    (it, index) => /^-([DIU]|isystem)/.test(it) || takesValue(shared[index - 1]),
  );
}

class PkgConfigWriter {
  readonly files = new Map<string, string>();
  /** By the path of an archive. */
  readonly #archives: Map<string, Library>;

  /** The linker scripts and headers that the .pc files name lie in `dir`. */
  constructor(
    private readonly view: VariantView,
    offers: readonly ExportedDependency[],
    private readonly dir: string,
    private readonly reader: PkgConfigReader,
  ) {
    const libraries = offers.flatMap((it) => it.libraries).filter((it) => it.linkage === "static");
    this.#archives = new Map(libraries.flatMap((it) => it.linkFiles.map((file) => [file, it])));
  }

  /** It lists all flags and has no `Requires`, so static libraries link without `--static`. */
  describe({ name, version, variables, libraries }: ShippedPkgConfig): void {
    const usage = flatten(libraries);
    const compile = [
      ...usage.includeDirs.map((dir) => `-I${dir}`),
      ...usage.defines.map((it) => `-D${it}`),
      ...usage.compileArgs,
      ...preprocessorArgs(usage),
    ];
    const ofLanguage = (language: "c" | "cpp"): string[] => {
      const standard = usage.standards[language];
      return [...(standard ? [`-std=${standard}`] : []), ...usage.languageArgs[language]];
    };
    const own = Object.entries({ ws_cflags: ofLanguage("c"), ws_cxxflags: ofLanguage("cpp") });
    const ifStatic = this.#staticFlags(libraries, usage);
    this.#put(name, [
      ...[...variables].map(([key, value]) => `${key}=${plainText(value)}`),
      ...own.flatMap(([key, args]) => (args.length > 0 ? `${key}=${words(args)}` : [])),
      `Name: ${words([name])}`,
      "Description: Fetched by ws",
      `Version: ${words([version || "0"])}`,
      `Cflags: ${words(compile)}`,
      `Libs: ${words([...this.#linkFlags(usage), ...this.#loaderFlags(libraries)])}`,
      ...(ifStatic.length > 0 ? [`Libs.private: ${words(ifStatic)}`] : []),
    ]);
  }

  /** A file that is missing, or that pkg-config refuses, would send Meson to the system's copy. */
  refuse(name: string, version: string, problem: string): void {
    const header = `${fileName(name)}-problem.h`;
    this.files.set(header, `#error ${JSON.stringify(`ws: ${problem}`)}\n`);
    this.#put(name, [
      `Name: ${words([name])}`,
      `Description: ${plainText(problem)}`,
      `Version: ${words([version || "0"])}`,
      `Cflags: ${words([`-I${this.dir}`, `-include${header}`])}`,
      `Libs: -l${fileName(`ws: ${problem}`).slice(0, 200)}`,
    ]);
  }

  #put(name: string, lines: readonly string[]): void {
    this.files.set(`${name}.pc`, [...lines, ""].join("\n"));
  }

  #staticTwinOf(file: string): string | undefined {
    const twin = file.replace(/\.so(\.\d+)*$/, ".a");
    return twin !== file && this.view.context.inputs.exists(twin) ? twin : undefined;
  }

  /** `-lz` leaves the linker a choice, which is safe only if either answer is in the workspace. */
  #fileFlags(file: string): string[] {
    const { target, inputs } = this.view.context;
    if (target.machine.os === "macos") return [file];
    const [, name] = /^lib(.+)\.(so|a)$/.exec(basename(file)) ?? [];
    const isHidden = (): boolean => file.endsWith(".a") && inputs.exists(file.replace(/a$/, "so"));
    const isByName = name && (this.reader === "cmake" ? !isHidden() : this.#staticTwinOf(file));
    return [`-L${dirname(file)}`, isByName ? `-l${name}` : `-l:${basename(file)}`];
  }

  /** pkgconf drops repeated flags, so archives that may need each other get a linker script. */
  #groupFlags({ name, linkFiles }: Library): string[] {
    const archives = linkFiles.filter((file) => file.endsWith(".a"));
    if (archives.length < 2 || this.view.context.target.machine.os === "macos") return [];
    const script = `ws-group-${fileName(name)}`;
    this.files.set(`lib${script}.a`, `GROUP(${scriptPaths(linkFiles)})\n`);
    return [`-L${this.dir}`, `-l${script}`];
  }

  #wholeFlags(file: string): string[] {
    const { machine } = this.view.context.target;
    if (machine.os === "macos") return [asWholeArchive(file, machine)];
    return [`-L${dirname(file)}`, asWholeArchive(`-l:${basename(file)}`, machine)];
  }

  #linkFlags({ linked, whole, linkArgs, systemLibraries }: FlatUsage): string[] {
    const flagsOf = (library: Library, file: string): string[] => {
      if (whole.includes(file) || library.wholeArchives?.includes(file))
        return this.#wholeFlags(file);
      return this.#fileFlags(library.versionLinks?.at(-1) ?? file);
    };
    return [
      ...linked.flatMap((library) => [
        ...library.linkFiles.flatMap((file) => flagsOf(library, file)),
        ...this.#groupFlags(library),
      ]),
      ...linkArgs,
      ...systemLibraries.flatMap(systemLibraryFlags),
    ];
  }

  /** What is missing from `Libs` once the linker takes the archive beside a shared library. */
  #staticFlags(libraries: readonly Library[], { linkFiles }: FlatUsage): string[] {
    if (!linkFiles.some((file) => this.#staticTwinOf(file))) return [];
    const all = runtimeClosure(libraries);
    const twins = all
      .flatMap((it) => it.linkFiles)
      .flatMap((file) => this.#archives.get(this.#staticTwinOf(file) ?? "") ?? []);
    const behind = runtimeClosure(twins.flatMap((it) => [...it.api, ...it.implementation]));
    const linked = [...new Set([...all, ...behind])];
    const { linkArgs, systemLibraries } = flatten([...linked, ...twins]);
    return this.#linkFlags({ ...flatten([]), linked, linkArgs, systemLibraries });
  }

  /**
   * One word, which pkgconf and Meson leave whole. The name stands for a linker script, and under
   * `-static`, where nothing is loaded, for an empty archive.
   */
  #loadFlags(file: string): string[] {
    const script = `ws-load-${fileName(basename(file))}`;
    this.files.set(`lib${script}.so`, `INPUT(${scriptPaths([file])})\n`);
    this.files.set(`lib${script}.a`, "!<arch>\n");
    const args = ["--push-state", "--no-as-needed", `-L${this.dir}`, `-l${script}`, "--pop-state"];
    return flagNaming(this.dir, args);
  }

  #loaderFlags(libraries: readonly Library[]): string[] {
    const { machine } = this.view.context.target;
    const dirs = this.view.runtimeDirsOf(libraries);
    const runPath = dirs.flatMap((dir) => flagNaming(dir, ["-rpath", dir]));
    if (!usesElf(machine)) return machine.os === "macos" ? runPath : [];
    const indirect = runtimeClosure(libraries)
      .filter((it) => it.runtimeFiles.length > 0)
      .flatMap((it) => [...it.api, ...it.implementation]);
    return [
      ...loadedDirectly(libraries).flatMap((file) => this.#loadFlags(file)),
      ...(dirs.length > 0 ? linkerFlag("--disable-new-dtags") : []),
      ...runPath,
      ...this.view.runtimeDirsOf(indirect).flatMap((dir) => flagNaming(dir, ["-rpath-link", dir])),
    ];
  }
}

/** Under the module's name, and those of its other libraries. */
function generatedFor(offer: ExportedDependency): ShippedPkgConfig[] {
  const { name, version, defaults, libraries, prefix } = offer;
  const variables = new Map(prefix ? [["prefix", prefix]] : []);
  const components = libraries.flatMap((library) => {
    const { component = name } = library.origin;
    if (component === name) return [];
    const full = component.startsWith(`${name}-`) ? component : `${name}-${component}`;
    return { name: full, version, variables, libraries: [library] };
  });
  return [{ name, version, variables, libraries: defaults }, ...components];
}

/** By file name. `others` are the variants that tell which names a module with a problem has. */
export function pkgConfigFiles(
  { view, offers }: VariantExports,
  root: string,
  reader: PkgConfigReader,
  others: readonly VariantExports[] = [],
): [string, string][] {
  const writer = new PkgConfigWriter(view, offers, pkgConfigDir(root, view.variant), reader);
  const elsewhere = groupBy(
    others.flatMap((it) => it.offers),
    ({ name }) => name,
  );
  // The later of two files with one name wins.
  const shipped = ({ pkgConfigs }: ExportedDependency): readonly ShippedPkgConfig[] => pkgConfigs;
  for (const packagesOf of [generatedFor, shipped]) {
    for (const offer of offers) {
      const { problem } = offer;
      const named = problem ? (elsewhere.get(offer.name) ?? [offer]) : [offer];
      for (const each of named.flatMap(packagesOf)) {
        if (problem) writer.refuse(each.name, each.version, problem.message);
        else writer.describe(each);
      }
    }
  }
  return [...writer.files];
}
