/** Describes an install tree in CPS by what its CMake targets say. */
import { isAbsolute } from "node:path";
import type { ExportedDependency } from "../../../exports/export-model.ts";
import type { CpsAttributes, CpsComponent } from "../../../formats/cps.ts";
import { mapValues } from "../../../platform/collections.ts";
import { isWithin, realPath } from "../../../platform/fs/paths.ts";
import { splitWords } from "../../../platform/process/quoting.ts";
import { definitionsOf, listed, sortCompileWords } from "../../usage/flags.ts";
import { linkName, linksDynamically } from "../../usage/library-files.ts";
import { sortLinkWords } from "../../usage/link-words.ts";
import type { ModuleFolder } from "../../usage/usual-layout.ts";
import type { ProbedTarget, ProbedTargets } from "./cmake-probe.ts";

const TYPES: Readonly<Record<string, string>> = {
  STATIC_LIBRARY: "archive",
  SHARED_LIBRARY: "dylib",
  MODULE_LIBRARY: "module",
  INTERFACE_LIBRARY: "interface",
  // Its objects are already in the libraries that use it.
  OBJECT_LIBRARY: "interface",
  EXECUTABLE: "executable",
};

/** What the linker finds without being told where. */
const SYSTEM_LIBRARY = /^(\/usr)?\/lib(64)?\/([^/]+-linux-[^/]+\/)?[^/]+\.so$/;

/** What a target comes to, with the system's targets that it names worked in. */
interface Reached {
  /** Itself first. */
  readonly targets: ProbedTarget[];
  /** Files, names and flags. */
  readonly items: string[];
  /** To its own package's components and to dependencies, as CPS writes them. */
  readonly references: string[];
}

function optionWords(options: readonly string[]): string[] {
  return options.flatMap((option) => {
    const [, linker, shell, rest = ""] = /^(LINKER:)?(SHELL:)?(.*)/s.exec(option) ?? [];
    const words = shell ? splitWords(rest) : [rest];
    return linker ? `-Wl,${words.join(",")}` : words;
  });
}

export class CmakeTranslator {
  /** Names that look like targets, and that neither the config files nor a dependency define. */
  readonly unknownTargets = new Set<string>();

  /** `exportText` is the text of the tree's CMake files. */
  constructor(
    private readonly probed: ProbedTargets,
    private readonly exportText: string,
    private readonly folder: ModuleFolder,
    private readonly dependencies: readonly ExportedDependency[],
  ) {}

  components(): Record<string, CpsComponent> {
    const own = this.probed.cpp.filter((it) => this.#isOwn(it));
    return Object.fromEntries(own.map((it) => [this.#nameOf(it), this.#component(it)]));
  }

  #isOwn({ name, location }: ProbedTarget): boolean {
    if (location) return isWithin(realPath(this.folder.dir), realPath(location));
    return this.exportText.includes(`add_library(${name} `);
  }

  /** Without the namespace, unless that is all that tells two apart. */
  #nameOf({ name }: ProbedTarget): string {
    const short = (full: string): string => full.replace(/.*::/, "");
    const isTaken = this.probed.cpp.some(
      (it) => it.name !== name && short(it.name) === short(name) && this.#isOwn(it),
    );
    return isTaken ? name.replaceAll("::", "-") : short(name);
  }

  #ownerOf(path: string): ExportedDependency | undefined {
    return this.dependencies.find(
      ({ dir }) =>
        dir && isWithin(realPath(dir), realPath(path)) && !isWithin(this.folder.dir, path),
    );
  }

  /** None where the dependency as a whole is meant. Undefined if it is no dependency's target. */
  #referencesTo(name: string, target: ProbedTarget | undefined): string[] | undefined {
    const file = target?.linkLocation || target?.location;
    const words = name.toLowerCase().split("::");
    const paths = file ? [file] : (target?.includeDirs ?? []);
    const owner =
      paths.length > 0
        ? paths.map((path) => this.#ownerOf(path)).find(Boolean)
        : this.dependencies.find((it) => words.includes(it.name.toLowerCase()));
    if (!owner) return undefined;
    const library = owner.libraries.find(({ origin, linkFiles: [own] }) =>
      file
        ? own && realPath(own) === realPath(file)
        : origin.component?.toLowerCase() === words.at(-1),
    );
    const component = library?.origin.component;
    return component ? [`${owner.name}:${component}`] : [];
  }

  #reach(name: string, language: "c" | "cpp", list: "compiledWith" | "linkedWith"): Reached {
    const find = (item: string): ProbedTarget | undefined =>
      this.probed[language].find((it) => it.name === item);
    const reached: Reached = { targets: [find(name) ?? []].flat(), items: [], references: [] };
    // The loop also visits the targets that it adds.
    for (const user of reached.targets) {
      for (const item of user[list].filter((it) => !it.startsWith("::@"))) {
        const target = find(item);
        if (!target && !item.includes("::")) {
          reached.items.push(item);
          continue;
        }
        const isOwn = target && this.#isOwn(target);
        const references = isOwn ? [`:${this.#nameOf(target)}`] : this.#referencesTo(item, target);
        const isTakenWhole = reached.items.findLast((it) => it.includes("whole-archive"));
        if (isOwn && isTakenWhole?.endsWith("--whole-archive")) reached.items.push(target.location);
        if (references) reached.references.push(...references);
        else if (!target) this.unknownTargets.add(item);
        else if (!reached.targets.includes(target)) {
          reached.targets.push(target);
          reached.items.push(...[target.linkLocation || target.location].filter(Boolean));
        }
      }
    }
    return reached;
  }

  #compileUsage(
    name: string,
    language: "c" | "cpp",
  ): { includes: string[]; defines: string[]; flags: string[]; features: string[] } {
    const { targets } = this.#reach(name, language, "compiledWith");
    const { files } = this.folder.context;
    const words = [
      ...targets.flatMap((it) => it.includeDirs).map((dir) => `-I${dir}`),
      ...targets.flatMap((it) => it.defines).map((it) => `-D${it.replace(/^-D/, "")}`),
      ...optionWords(targets.flatMap((it) => it.compileOptions)),
    ];
    const sorted = sortCompileWords(words);
    const standards = targets
      .flatMap((it) => it.features)
      .flatMap((feature) => {
        const [, kind, year] = /^(c|cxx)_std_(\d\d)$/.exec(feature) ?? [];
        return year ? `${kind === "c" ? "c" : "c++"}${year}` : [];
      });
    const isWorthNaming = (dir: string): boolean =>
      files.isFolder(dir) && dir !== "/usr/include" && !this.#ownerOf(dir);
    return {
      includes: [...new Set(sorted.includeDirs.filter(isWorthNaming))],
      defines: sorted.defines,
      flags: sorted.flags,
      features: [...sorted.standards, ...standards],
    };
  }

  #compileAttributes(name: string): CpsAttributes {
    const [c, cpp] = [this.#compileUsage(name, "c"), this.#compileUsage(name, "cpp")];
    const byLanguage = (
      key: "includes" | "defines" | "flags",
    ): Record<string, string[]> | undefined => {
      if (c[key].join("\0") !== cpp[key].join("\0")) return { c: c[key], cpp: cpp[key] };
      return c[key].length > 0 ? { "*": c[key] } : undefined;
    };
    const defines = byLanguage("defines");
    return {
      includes: byLanguage("includes"),
      definitions: defines && mapValues(defines, definitionsOf),
      compile_flags: byLanguage("flags"),
      compile_features: listed([...new Set([...c.features, ...cpp.features])]),
    };
  }

  #linkAttributes({ targets, items }: Reached): CpsAttributes {
    const asWords = (item: string): string[] => {
      if (item.startsWith("-")) return splitWords(item);
      if (!isAbsolute(item)) return [`-l${item.replace(/\.lib$/i, "")}`];
      return [SYSTEM_LIBRARY.test(item) ? `-l${linkName(item)}` : item];
    };
    const dirs = this.dependencies.flatMap(({ dir }) => dir ?? []);
    const leadsToDependency = (word: string): boolean =>
      !word.includes(this.folder.dir) && dirs.some((dir) => word.includes(dir));
    const words = [
      ...targets.flatMap((it) => it.linkDirs).map((dir) => `-L${dir}`),
      ...items.flatMap(asWords),
      ...optionWords(targets.flatMap((it) => it.linkOptions)),
    ].filter((word) => !leadsToDependency(word));
    const offered = this.dependencies.flatMap((it) =>
      it.libraries.flatMap((each) => each.linkFiles),
    );
    const hasLibrary = (name: string): boolean => offered.some((file) => linkName(file) === name);
    const sorted = sortLinkWords(words, "shared", this.folder, { hasLibrary });
    return {
      link_libraries: listed([...sorted.files, ...sorted.systemLibraries]),
      link_flags: listed(sorted.flags),
      x_ws_whole_archives: listed(sorted.wholeArchives),
    };
  }

  #component(target: ProbedTarget): CpsComponent {
    const { name, location, linkLocation, linkLanguages } = target;
    const isUnknown = target.type === "UNKNOWN_LIBRARY";
    const type = isUnknown
      ? linksDynamically(location)
        ? "dylib"
        : "archive"
      : TYPES[target.type];
    if (!type || type === "executable" || type === "module")
      return { type: type ?? "symbolic", location: location || undefined };
    const linked = this.#reach(name, "cpp", "linkedWith");
    const compiled = this.#reach(name, "cpp", "compiledWith").references;
    // Whoever reads a dependency's header through this library must get the declared copy.
    const both = linked.references.filter((it) => compiled.includes(it) || !it.startsWith(":"));
    const besides = (references: readonly string[]): string[] | undefined =>
      listed([...new Set(references)].filter((it) => !both.includes(it)));
    const languages = isUnknown ? ["CXX"] : linkLanguages;
    return {
      type,
      location: location || undefined,
      link_location: linkLocation || undefined,
      ...this.#compileAttributes(name),
      ...this.#linkAttributes(linked),
      link_languages: type === "archive" && languages.includes("CXX") ? ["cpp"] : undefined,
      requires: listed([...new Set(both)]),
      link_requires: besides(linked.references),
      compile_requires: besides(compiled),
    };
  }
}
