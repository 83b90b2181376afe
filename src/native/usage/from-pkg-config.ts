/** Describes a module in CPS by what its .pc files say. */
import type { CpsComponent } from "../../formats/cps.ts";
import type { Linkage } from "../../model/native.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import { listed, sortCompileWords } from "./flags.ts";
import { linksDynamically } from "./library-files.ts";
import type { Neighbours } from "./library-source.ts";
import { sortLinkWords } from "./link-words.ts";
import type { RelocatedPkgConfig } from "./pkg-config-files.ts";
import { runtimeNeedsOf } from "./runtime-files.ts";
import { pkgConfigFlags } from "./system-packages.ts";
import type { ModuleFolder } from "./usual-layout.ts";

export class PkgConfigTranslator {
  constructor(
    private readonly all: readonly RelocatedPkgConfig[],
    private readonly folder: ModuleFolder,
    private readonly neighbours: Neighbours,
  ) {}

  /** One for each file, and a second one, `<name>-static`, where there are both forms. */
  components(): Record<string, CpsComponent> {
    const entries = this.all.flatMap((pc): [string, CpsComponent][] => {
      const usual = this.#component(pc, "shared");
      const twin = `${pc.name}-static`;
      const archive = usual.type === "dylib" && this.#ownFiles(pc, "static");
      if (!archive || archive.some(linksDynamically) || this.#isOwn(twin))
        return [[pc.name, usual]];
      return [
        [pc.name, usual],
        [twin, { ...this.#component(pc, "static"), x_ws_name: pc.name }],
      ];
    });
    return Object.fromEntries(entries);
  }

  #isOwn(name: string): boolean {
    return this.all.some((it) => it.name === name);
  }

  #ownFiles(pc: RelocatedPkgConfig, preferred: Linkage): readonly string[] {
    return sortLinkWords(pc.public.libs, preferred, this.folder, this.neighbours).files;
  }

  #component(pc: RelocatedPkgConfig, preferred: Linkage): CpsComponent {
    const { dir, context } = this.folder;
    const own = this.#ownFiles(pc, preferred);
    const hasArchive = own.some((file) => !linksDynamically(file));
    const parts = hasArchive ? [pc.public, pc.private] : [pc.public];
    const { files, wholeArchives, systemLibraries, flags } = sortLinkWords(
      parts.flatMap((it) => it.libs),
      preferred,
      this.folder,
      this.neighbours,
    );
    const [location, ...others] = files;
    const linkedNames = parts.flatMap((it) => it.requires);
    // The headers of what is private are still needed, but not its libraries.
    const hidden = hasArchive ? [] : pc.private.requires;
    const references = (names: readonly string[]): string[] =>
      names.flatMap((it) =>
        this.#isOwn(it) ? `:${it}` : (this.neighbours.withPkgConfig(it) ?? []),
      );
    const isSystems = (name: string): boolean => references([name]).length === 0;
    const system = this.#fromSystem(pc, linkedNames.filter(isSystems));
    const cflags = sortCompileWords([
      ...parts.flatMap((it) => it.cflags),
      ...system.compileArgs,
      ...hidden.filter(isSystems).flatMap((it) => pkgConfigFlags([it], context)?.compileArgs ?? []),
    ]);
    const includeDirs = cflags.includeDirs.filter((it) => context.files.isFolder(it));
    // As flags they follow the folders of every dependency, and so cannot hide the declared copy.
    const outside = includeDirs.filter((it) => !isWithin(dir, it));
    const option = context.target.toolchain.kind === "msvc" ? "-I" : "-isystem";
    const asFlag = (folder: string): string[] =>
      folder === "/usr/include" ? [] : [option + folder];
    const isWindows = context.target.machine.os === "windows";
    return {
      type: location ? (own.some(linksDynamically) ? "dylib" : "archive") : "interface",
      includes: listed(includeDirs.filter((it) => !outside.includes(it))),
      definitions: listed(cflags.defines),
      compile_flags: listed([...cflags.flags, ...outside.flatMap(asFlag)]),
      compile_features: listed(cflags.standards),
      [isWindows ? "link_location" : "location"]: location,
      x_ws_runtime_files: isWindows
        ? listed(runtimeNeedsOf(files, dir, context).runtimeFiles)
        : undefined,
      x_ws_whole_archives: listed(wholeArchives),
      link_libraries: listed([...others, ...systemLibraries]),
      link_flags: listed([...flags, ...system.linkArgs]),
      // Few .pc files admit that an archive was written in C++.
      link_languages:
        hasArchive && context.target.toolchain.languages.includes("cpp") ? ["cpp"] : [],
      requires: listed(references(linkedNames)),
      compile_requires: listed(references(hidden.filter((it) => this.#isOwn(it)))),
    };
  }

  /** What no dependency offers was the builder's system's, and must be this one's too. */
  #fromSystem(
    pc: RelocatedPkgConfig,
    names: readonly string[],
  ): { compileArgs: readonly string[]; linkArgs: readonly string[] } {
    const { context } = this.folder;
    const flags = names.length > 0 ? pkgConfigFlags(names, context) : undefined;
    if (names.length > 0 && !flags) {
      context.warn({
        message: `${pc.name}.pc requires ${names.join(", ")}, which neither its module's dependencies nor pkg-config know`,
        hint: "if it does not link, install that library or make it a dependency",
      });
    }
    return flags ?? { compileArgs: [], linkArgs: [] };
  }
}
