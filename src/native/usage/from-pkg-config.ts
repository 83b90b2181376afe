/** Describes a module in CPS by what its .pc files say. */
import { basename, isAbsolute } from "node:path";
import type { CpsComponent } from "../../formats/cps.ts";
import type { Linkage } from "../../model/native.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import { compileAttributes, listed, takeOption } from "./flags.ts";
import { linkName, linksDynamically } from "./library-files.ts";
import type { Neighbours } from "./library-source.ts";
import type { RelocatedPkgConfig } from "./pkg-config-files.ts";
import { runtimeNeedsOf } from "./runtime-files.ts";
import { pkgConfigFlags } from "./system-packages.ts";
import { inOneLinkage, librariesIn, type ModuleFolder, usualLibraries } from "./usual-layout.ts";

/** Builds add such endings to a library's file, and often forget them in its .pc file. */
const POSTFIX = /^(lib)?[-_]?(static)?[-_]?(d|debug)?$/i;

interface Linked {
  /** The module's own, in order. */
  readonly files: string[];
  readonly systemLibraries: string[];
  readonly flags: string[];
}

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
      const archive = usual.type === "dylib" && this.#linked(pc.public.libs, "static").files;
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

  #component(pc: RelocatedPkgConfig, preferred: Linkage): CpsComponent {
    const { dir, context } = this.folder;
    const own = this.#linked(pc.public.libs, preferred).files;
    const isStatic = own.some((file) => !linksDynamically(file));
    const parts = isStatic ? [pc.public, pc.private] : [pc.public];
    const { files, systemLibraries, flags } = this.#linked(
      parts.flatMap((it) => it.libs),
      preferred,
    );
    const [location, ...others] = files;
    const linkedNames = parts.flatMap((it) => it.requires);
    // The headers of what is private are still needed, but not its libraries.
    const hidden = isStatic ? [] : pc.private.requires;
    const references = (names: readonly string[]): string[] =>
      names.flatMap((it) =>
        this.#isOwn(it) ? `:${it}` : (this.neighbours.withPkgConfig(it) ?? []),
      );
    const system = this.#fromSystem(
      pc,
      linkedNames.filter((it) => references([it]).length === 0),
    );
    const cflags = [...parts.flatMap((it) => it.cflags), ...system.compileArgs];
    const isWindows = context.target.machine.os === "windows";
    return {
      type: location ? (isStatic ? "archive" : "dylib") : "interface",
      ...compileAttributes(cflags, (it) => context.files.isFolder(it)),
      [isWindows ? "link_location" : "location"]: location,
      x_ws_runtime_files: isWindows
        ? listed(runtimeNeedsOf(files, dir, context).runtimeFiles)
        : undefined,
      link_libraries: listed([...others, ...systemLibraries]),
      link_flags: listed([...flags, ...system.linkArgs]),
      // Few .pc files admit that an archive was written in C++.
      link_languages: isStatic && context.target.toolchain.languages.includes("cpp") ? ["cpp"] : [],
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

  #linked(words: readonly string[], preferred: Linkage): Linked {
    const { dir, context } = this.folder;
    const [folders, afterFolders] = takeOption(words, "-L");
    const [inside, outside] = [true, false].map((wanted) =>
      folders.filter((it) => isWithin(dir, it) === wanted && context.files.isFolder(it)),
    ) as [string[], string[]];
    const present = [
      ...new Set([
        ...inside.flatMap((it) => librariesIn(it, ".", context)),
        ...usualLibraries(this.folder),
      ]),
    ];
    const linked: Linked = {
      files: [],
      systemLibraries: [],
      flags: outside.map((it) => `-L${it}`),
    };
    const asOneWord = afterFolders.flatMap((word, index) =>
      word === "-l" ? [] : afterFolders[index - 1] === "-l" ? `-l${word}` : word,
    );
    for (const word of asOneWord) {
      const isPath = isAbsolute(word) && /\.(a|lib|so[.\d]*|dylib)$/i.test(word);
      if (!isPath && !word.startsWith("-l")) {
        // ws knows better where the module's libraries will lie.
        if (!(word.includes("rpath") && word.includes(dir))) linked.flags.push(word);
        continue;
      }
      const file = this.#fileFor(word, present, preferred, linked.files.length === 0);
      const name =
        isPath || word.startsWith("-l:") ? linkName(word.replace("-l:", "")) : word.slice(2);
      if (file) linked.files.push(file);
      else if (!this.neighbours.hasLibrary(name))
        linked.systemLibraries.push(isPath && context.files.isFile(word) ? word : name);
    }
    return { ...linked, files: [...new Set(linked.files)] };
  }

  /** The module's own file that `-lname`, `-l:file` or a path means. */
  #fileFor(
    word: string,
    present: readonly string[],
    preferred: Linkage,
    isFirst: boolean,
  ): string | undefined {
    const { dir, context } = this.folder;
    if (isAbsolute(word))
      return isWithin(dir, word) && context.files.isFile(word) ? word : undefined;
    if (word.startsWith("-l:")) return present.find((it) => basename(it) === word.slice(3));
    const name = word.slice(2);
    const endingOf = (file: string): string | undefined =>
      linkName(file).startsWith(name) ? linkName(file).slice(name.length) : undefined;
    const exact = present.filter((it) => /^([-_]?static)?$/.test(endingOf(it) ?? "?"));
    const alike = isFirst ? present.filter((it) => POSTFIX.test(endingOf(it) ?? "?")) : [];
    return inOneLinkage(exact.length > 0 ? exact : alike, preferred, context)[0];
  }
}
