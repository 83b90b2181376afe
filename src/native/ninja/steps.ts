/** From binaries to the steps that make them. */
import { basename, dirname, isAbsolute, join, relative, resolve } from "node:path";
import { fillAxes } from "../../model/configuration-set.ts";
import { distinctBy, remember } from "../../platform/collections.ts";
import { keyOf } from "../../platform/digest.ts";
import { WsError } from "../../platform/error.ts";
import { isWithin } from "../../platform/paths.ts";
import type { BuildContext } from "../graph/context.ts";
import {
  type Binary,
  compileClosure,
  type Library,
  linkClosure,
  runtimeClosure,
} from "../graph/library.ts";
import { frameworkLauncher } from "../testing/frameworks.ts";
import { copyCommands } from "../toolchains/host-commands.ts";
import type { Launcher } from "../toolchains/launcher.ts";
import type { Compiled, CompileRequest, Spell, Step } from "../toolchains/toolchain.ts";

/** What the steps of one binary yield. */
export interface Products {
  /** To build it and, for a program, to run it. */
  readonly targets: readonly string[];
  /** The binary without its debug information, and the files that hold that. */
  readonly stripped: string | undefined;
  readonly symbols: readonly string[];
  /** What its users compile against, beside headers. */
  readonly interfaces: readonly string[];
  /** For a program: each shared library that it needs, by where it goes below the variant's folder. */
  readonly runtime: ReadonlyMap<string, string>;
}

/** Objects that are compiled alike, and the folders in which their includes are looked for. */
export interface Unit {
  readonly objectDir: string;
  readonly searchDirs: readonly string[];
  readonly sources: readonly string[];
}

export const HEADER_LIST = "headers.txt";

export class Steps {
  readonly steps = new Map<string, Step>();
  /** Small files that the steps need. */
  readonly files = new Map<string, string>();
  readonly units: Unit[] = [];
  readonly spell: Spell;
  readonly #context: BuildContext;
  readonly #launcher: Launcher;
  readonly #hidden: CompileRequest["hidden"];
  readonly #compiled = new Map<string, [CompileRequest, readonly string[]]>();
  readonly #products = new Map<Binary, Products>();

  constructor(context: BuildContext, root: string, cache: string, launcher: Launcher) {
    this.#context = context;
    this.#launcher = launcher;
    this.#hidden = { inMacros: [cache], inDebugInfo: launcher.caches ? [root] : [] };
    // Relative paths let another workspace use a cached result. The cache is the same for all.
    this.spell = (path) => {
      const way = isWithin(cache, path) ? path : relative(root, path) || ".";
      return way.startsWith("-") ? `./${way}` : way;
    };
  }

  productsOf(binary: Binary): Products {
    return remember(this.#products, binary, () => {
      this.#generate(binary);
      const { output, linkage, library } = binary;
      const nothing = { stripped: undefined, symbols: [], interfaces: [], runtime: new Map() };
      if (!output || linkage === "headers") return { ...nothing, targets: library.generated };
      const [request, own] = this.#compile(binary);
      const objects = [...own, ...this.#testedObjects(binary)];
      if (linkage !== "static") return this.#link(binary, output, request, objects);
      this.#add(this.#context.target.toolchain.archive(output, objects, this.spell));
      return { ...nothing, targets: [output] };
    });
  }

  #add(step: Step): void {
    const [output = ""] = step.outputs;
    const earlier = this.steps.get(output);
    if (earlier && JSON.stringify(earlier.commands) !== JSON.stringify(step.commands)) {
      throw new WsError(
        "native.collision",
        `two different things would be built as ${this.spell(output)}`,
        {
          details: [earlier, step].map(({ inputs }) => `from ${this.spell(inputs[0] ?? "")}`),
          hint: "give one of them another baseName, or link it statically",
        },
      );
    }
    this.steps.set(output, step);
  }

  #take(
    { steps, files = new Map(), objects }: Compiled,
    after: readonly string[],
    objectDir: string,
  ): readonly string[] {
    const { command, caches } = this.#launcher;
    // ccache alone would not notice a header that newly hides another.
    const env = caches
      ? { CCACHE_EXTRAFILES: this.spell(join(objectDir, HEADER_LIST)) }
      : undefined;
    for (const step of steps) {
      const launched = step.cacheable
        ? { commands: step.commands.map((it) => [...command, ...it]), env }
        : {};
      this.#add({ ...step, after, ...launched });
    }
    for (const [path, text] of files) this.files.set(path, text);
    return objects;
  }

  #generate({ settings, project, generatedDir, tools, variant }: Binary): void {
    for (const [index, { command, inputs = [], outputs }] of settings.generate.entries()) {
      const tool = tools[index];
      const [program = "", ...args] = command.map((it) =>
        fillAxes(it, variant).replaceAll("<Output>", generatedDir),
      );
      const read = inputs.flatMap((pattern) => {
        const found = this.#context.files.matching(project.dir, pattern);
        return found.length > 0 ? found : resolve(project.dir, pattern);
      });
      const script = !tool && /[/\\]/.test(program) ? [resolve(project.dir, program)] : [];
      this.#add({
        description: `generate ${outputs.join(", ")}`,
        commands: [[tool?.output ?? script[0] ?? program, ...args]],
        inputs: [...read, ...script, ...(tool ? this.productsOf(tool).targets : [])],
        outputs: outputs.map((it) => join(generatedDir, it)),
        cwd: project.dir,
        restat: true,
      });
    }
  }

  #generatedFor({ library, tested, dependencies }: Binary): string[] {
    return [library, ...(tested ? [tested.library] : []), ...compileClosure(dependencies)].flatMap(
      (it) => it.generated,
    );
  }

  /** A library's linkages share their objects unless their settings differ. */
  #compile(binary: Binary): [CompileRequest, readonly string[]] {
    const { project, component, linkage, settings, tested, dir } = binary;
    const { toolchain, buildType, machine } = this.#context.target;
    const used = compileClosure(binary.dependencies);
    const exports =
      linkage === "shared" && machine.os === "windows"
        ? [`${component.name.replace(/\W/g, "_").toUpperCase()}_EXPORTS`]
        : [];
    const own = [settings, ...(tested ? [tested.settings] : [])].flatMap((it) => [
      ...it.publicDefines,
      ...it.defines,
    ]);
    const flags = {
      // Resources mean nothing on other systems.
      sources: binary.sources.filter(
        ({ language }) => language !== "rc" || machine.os === "windows",
      ),
      includeDirs: [...new Set([...binary.includeDirs, ...used.flatMap((it) => it.includeDirs)])],
      defines: [...new Set([...exports, ...own, ...used.flatMap((it) => it.defines)])],
      args: used.flatMap((it) => it.compileArgs),
      settings: {
        ...settings,
        standard: [...(tested?.settings.standard ?? []), ...settings.standard],
        api: [],
        implementation: [],
      },
    };
    const stem = join(dir, "obj", component.name);
    return remember(this.#compiled, JSON.stringify([stem, flags]), () => {
      const objectDir = this.units.some((it) => it.objectDir === stem)
        ? `${stem}.${linkage}`
        : stem;
      const header = settings.precompiledHeader.at(-1);
      const request: CompileRequest = {
        ...flags,
        ...{
          name: component.name,
          linkage,
          objectDir,
          optimized: buildType.optimized,
          hidden: this.#hidden,
        },
        precompiledHeader: header && resolve(project.dir, header),
        objectOf: (file) => {
          const way = relative(isWithin(dir, file) ? dir : project.dir, file);
          return join(
            objectDir,
            way.startsWith("..") || isAbsolute(way) ? `${keyOf(way, 8)}-${basename(file)}` : way,
          );
        },
      };
      const sources = flags.sources.map(({ file }) => file);
      this.units.push({
        objectDir,
        sources,
        searchDirs: [...new Set([...sources.map(dirname), ...flags.includeDirs])],
      });
      return [
        request,
        this.#take(toolchain.compile(request, this.spell), this.#generatedFor(binary), objectDir),
      ];
    });
  }

  #testedObjects({ tested }: Binary): readonly string[] {
    if (!tested) return [];
    const [request, objects] = this.#compile(tested);
    if (tested.linkage !== "executable") return objects;
    const aside = this.#context.target.toolchain.withoutMain(request, objects, this.spell);
    return this.#take(aside, this.#generatedFor(tested), request.objectDir);
  }

  /** A framework's `main`, in an archive, so that the linker takes it only if the test has none. */
  #launcherOf(binary: Binary, request: CompileRequest): Library[] {
    const launcher = frameworkLauncher(binary, this.#context);
    if (!launcher) return [];
    const { toolchain } = this.#context.target;
    for (const [path, text] of launcher.files) this.files.set(path, text);
    const compiled = toolchain.compile(
      { ...request, sources: [launcher.source], precompiledHeader: undefined },
      this.spell,
    );
    const archive = join(request.objectDir, basename(toolchain.filesOf("static", "launcher").main));
    this.#add(
      toolchain.archive(
        archive,
        this.#take(compiled, this.#generatedFor(binary), request.objectDir),
        this.spell,
      ),
    );
    return [
      {
        ...binary.library,
        api: [],
        implementation: [],
        systemLibraries: [],
        linkFiles: [archive],
        languages: [launcher.source.language],
      },
    ];
  }

  /** Libraries of another flavor go into a folder of their own, since they have the same names. */
  #runtimeOf({ dependencies, variant }: Binary): Map<string, string> {
    const isWindows = this.#context.target.machine.os === "windows";
    const files = runtimeClosure(dependencies).flatMap(({ runtimeFiles, flavor }) => {
      const folder = isWindows
        ? "bin"
        : flavor === undefined || flavor === variant.flavor
          ? "lib"
          : `lib/${flavor}`;
      return runtimeFiles.map((file) => [`${folder}/${basename(file)}`, file] as const);
    });
    const distinct = distinctBy(files, (pair) => pair.join());
    const clash = distinct.find(
      ([path], index) => distinct.findIndex(([other]) => other === path) < index,
    );
    if (!clash) return new Map(distinct);
    throw new WsError("native.collision", `one program needs two different ${basename(clash[0])}`, {
      details: distinct.filter(([path]) => path === clash[0]).map(([, file]) => file),
      hint: "give one of them another baseName, or link it statically",
    });
  }

  #link(
    binary: Binary,
    final: string,
    request: CompileRequest,
    objects: readonly string[],
  ): Products {
    const {
      toolchain,
      buildType: { optimized },
    } = this.#context.target;
    const { dir, dependencies, library, tested } = binary;
    const isProgram = binary.linkage === "executable";
    const libraries = [...this.#launcherOf(binary, request), ...linkClosure(dependencies)];
    const runtime = this.#runtimeOf(binary);
    const linked = libraries.flatMap(({ runtimeFiles }) => runtimeFiles);
    const aside = join(
      dir,
      "obj",
      `${binary.component.name}.${optimized ? "unstripped" : "stripped"}`,
      basename(final),
    );
    const [output, stripped] = optimized ? [aside, final] : [final, aside];
    const folders = [...new Set([...runtime.keys()].map(dirname))].filter((it) => it !== "lib");
    const lists = ["systemLibraries", "linkerArgs"] as const;
    const [systemLibraries = [], linkerArgs = []] = lists.map((key) => [
      ...new Set([...(tested?.settings[key] ?? [])]),
      ...binary.settings[key],
    ]);
    this.#add(
      toolchain.link(
        {
          ...{ output, final, objects, libraries, optimized },
          linkage: isProgram ? "executable" : "shared",
          importLibrary: library.linkFiles.find((file) => file !== final),
          whole:
            objects.length > 0
              ? []
              : dependencies.filter((it) => it.linkage === "static").flatMap((it) => it.linkFiles),
          indirect: [...runtime.values()].filter((file) => !linked.includes(file)),
          runtimeDirs: isProgram ? [...folders, "lib"].map((it) => `../${it}`) : ["."],
          languages: [
            library,
            ...(tested ? [tested.library] : []),
            ...libraries.filter((it) => it.linkage !== "shared"),
          ].flatMap((it) => it.languages),
          settings: { ...binary.settings, systemLibraries, linkerArgs },
        },
        this.spell,
      ),
    );
    const split = toolchain.strip(output, stripped, this.spell);
    this.#add(split);
    const staged = [...(isProgram ? runtime : [])].map(([path, file]) => {
      const place = join(dir, path);
      if (place !== file)
        this.#add({
          description: `copy ${this.spell(place)}`,
          commands: copyCommands(this.spell(file), this.spell(place)),
          inputs: [file],
          outputs: [place],
        });
      return place;
    });
    return {
      targets: [final, ...staged],
      stripped,
      symbols: split.outputs.slice(1),
      interfaces: [],
      runtime: isProgram ? runtime : new Map(),
    };
  }
}
