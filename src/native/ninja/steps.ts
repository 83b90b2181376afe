/** From binaries to the steps that make them. */
import { basename, dirname, join, relative, resolve } from "node:path";
import { fillAxes } from "../../model/configuration-set.ts";
import type { SourceGenerator } from "../../model/native.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { keyOf } from "../../platform/digest.ts";
import { WsError } from "../../platform/error.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import type { BuildContext } from "../graph/context.ts";
import { CycleGuard } from "../graph/cycle-guard.ts";
import { type Binary, emptyLibrary, type Library, runtimeClosure } from "../graph/library.ts";
import type { Tool } from "../graph/tools.ts";
import { frameworkLauncher } from "../testing/frameworks.ts";
import { copyCommands, linkCommands, removeCommand } from "../toolchains/host-commands.ts";
import type { Launcher } from "../toolchains/launcher.ts";
import type { BuildStep, Compiled, CompileRequest, FormatPath } from "../toolchains/toolchain.ts";
import { withoutLto } from "../toolchains/without-lto.ts";
import { compileFlagsOf, compileRequestOf, generatedFor } from "./compile-request.ts";
import { linkRequestOf, runtimeOf } from "./link-request.ts";

/** What the steps of one binary yield. */
export interface Products {
  /** To build it and, for a program, to run it. */
  readonly targets: readonly string[];
  /** The binary without its debug information, and the files that hold that. */
  readonly stripped: string | undefined;
  readonly symbols: readonly string[];
  /** Of a static library under LTO: the same in machine code, which any compiler can link. */
  readonly portable?: string;
  /** What its users compile against, beside headers. */
  readonly interfaces: readonly string[];
  /** The shared libraries that a program needs, by their path below the variant's folder. */
  readonly runtime: ReadonlyMap<string, string>;
  /** Where the compilers keep the run-time libraries that it needs beyond those. */
  readonly compilerDirs: readonly string[];
}

/** Objects that are compiled alike, and the folders in which their includes are looked for. */
export interface CompileGroup {
  readonly objectDir: string;
  readonly searchDirs: readonly string[];
  readonly sources: readonly string[];
}

export const HEADER_LIST = "headers.txt";

export class Steps {
  readonly steps = new Map<string, BuildStep>();
  /** Small files that the steps need. */
  readonly files = new Map<string, string>();
  readonly units: CompileGroup[] = [];
  /** The outputs of `generate`. */
  readonly generated: string[] = [];
  readonly formatPath: FormatPath;
  readonly #hidden: CompileRequest["hidden"];
  readonly #compiled = new Map<string, [CompileRequest, Compiled]>();
  readonly #products = new Map<Binary, Products>();
  readonly #cycles = new CycleGuard<Binary>();

  constructor(
    private readonly context: BuildContext,
    private readonly root: string,
    cache: string,
    private readonly launcher: Launcher,
    private readonly toolFor: (user: Binary, generator: SourceGenerator) => Tool | undefined,
  ) {
    this.#hidden = { inMacros: [cache], inDebugInfo: launcher.caches ? [root] : [] };
    // Relative paths let another workspace use a cached result. The cache is the same for all.
    this.formatPath = (path) => {
      const way = isWithin(cache, path) ? path : relative(root, path) || ".";
      return way.startsWith("-") ? `./${way}` : way;
    };
  }

  productsOf(binary: Binary): Products {
    return getOrCreate(this.#products, binary, () => {
      this.#cycles.enter(binary, binary.component.name, () => this.#generate(binary));
      const { output, linkage, library } = binary;
      const nothing = { stripped: undefined, symbols: [], runtime: new Map(), compilerDirs: [] };
      if (!output || linkage === "headers")
        return { ...nothing, interfaces: [], targets: library.generated };
      const [request, { objects: own, interfaces = [] }] = this.#compile(binary);
      const objects = [...own, ...this.#testedObjects(binary)];
      if (linkage !== "static") {
        const linked = this.#link(binary, output, request, objects);
        return { ...linked, interfaces: linkage === "shared" ? interfaces : [] };
      }
      const { toolchain, buildType } = this.context.target;
      this.#add(toolchain.archive(output, objects, this.formatPath, buildType.instrumentation));
      const portable = buildType.instrumentation?.lto
        ? this.#archiveWithoutLto(binary, request, basename(output))
        : undefined;
      return { ...nothing, interfaces, portable, targets: [output] };
    });
  }

  /** Forgets how the other files are made. They are then taken as they are. */
  keepOnly(isKept: (file: string) => boolean): void {
    for (const map of [this.steps, this.files])
      for (const file of map.keys()) if (!isKept(file)) map.delete(file);
    this.units.splice(0, this.units.length, ...this.units.filter((it) => isKept(it.objectDir)));
  }

  #add(step: BuildStep): void {
    const [output = ""] = step.outputs;
    const earlier = this.steps.get(output);
    if (earlier && JSON.stringify(earlier.commands) !== JSON.stringify(step.commands)) {
      const message = `two different things would be built as ${this.formatPath(output)}`;
      throw new WsError("native.collision", message, {
        details: [earlier, step].map(({ inputs }) => `from ${this.formatPath(inputs[0] ?? "")}`),
        hint: "give one of them another baseName, or link it statically",
      });
    }
    this.steps.set(output, step);
  }

  #take(
    { steps, files = new Map(), objects }: Compiled,
    binary: Binary,
    objectDir: string,
  ): readonly string[] {
    const generated = generatedFor(binary);
    const { command, caches } = this.launcher;
    // ccache alone would not notice a header that newly hides another.
    const env = caches
      ? { CCACHE_EXTRAFILES: this.formatPath(join(objectDir, HEADER_LIST)) }
      : undefined;
    for (const step of steps) {
      const launched = step.cacheable
        ? { commands: step.commands.map((it) => [...command, ...it]), env: { ...step.env, ...env } }
        : {};
      this.#add({ ...step, after: [...generated, ...(step.after ?? [])], ...launched });
    }
    for (const [path, text] of files) this.files.set(path, text);
    return objects;
  }

  #generate(binary: Binary): void {
    const { settings, project, generatedDir, variant } = binary;
    for (const [path, text] of binary.filled) this.files.set(path, text);
    this.generated.push(...binary.filled.keys());
    for (const generator of settings.generate) {
      const { command, inputs = [], outputs } = generator;
      const tool = this.toolFor(binary, generator);
      const [program = "", ...args] = command.map((it) =>
        fillAxes(it, variant).replaceAll("<Output>", generatedDir),
      );
      const read = inputs.flatMap((pattern) => {
        const found = this.context.files.matching(project.dir, pattern);
        return found.length > 0 ? found : resolve(project.dir, pattern);
      });
      const script = !tool && /[/\\]/.test(program) ? [resolve(project.dir, program)] : [];
      const written = outputs.map((it) => join(generatedDir, it));
      this.generated.push(...written);
      const sonameDir = join(binary.dir, "obj", `${binary.component.name}.tools`);
      const renamed = [...(tool?.sonames ?? [])].map(([file, soname]) =>
        this.#copy(file, join(sonameDir, keyOf(file), soname)),
      );
      this.#add({
        description: `generate ${outputs.join(", ")}`,
        commands: [[tool?.file ?? script[0] ?? program, ...args]],
        inputs: [...read, ...script, ...(tool?.inputs ?? []), ...renamed],
        libraryDirs: [...renamed.map(dirname), ...(tool?.libraryDirs ?? [])],
        outputs: written,
        cwd: project.dir,
        restat: true,
      });
    }
  }

  /** A library's linkages share their objects unless their settings differ. */
  #compile(binary: Binary): [CompileRequest, Compiled] {
    const stem = join(binary.dir, "obj", binary.component.name);
    const flags = compileFlagsOf(binary, this.root, this.context);
    return getOrCreate(this.#compiled, JSON.stringify([stem, flags]), () => {
      const isTaken = this.units.some((it) => it.objectDir === stem);
      const objectDir = isTaken ? `${stem}.${binary.linkage}` : stem;
      const paths = { hidden: this.#hidden, formatPath: this.formatPath };
      const request = compileRequestOf(binary, flags, objectDir, paths, this.context);
      const sources = flags.sources.map(({ file }) => file);
      const searchDirs = [...new Set([...sources.map(dirname), ...flags.includeDirs])];
      this.units.push({ objectDir, sources, searchDirs });
      const compiled = this.context.target.toolchain.compile(request);
      this.#take(compiled, binary, objectDir);
      return [request, compiled];
    });
  }

  #archiveWithoutLto(binary: Binary, request: CompileRequest, name: string): string {
    const { toolchain } = this.context.target;
    const plain = withoutLto(request);
    const { steps, ...rest } = toolchain.compile(plain);
    const unlisted = steps.map((it) => ({ ...it, compiles: undefined }));
    const objects = this.#take({ ...rest, steps: unlisted }, binary, request.objectDir);
    const archive = join(plain.objectDir, name);
    this.#add(toolchain.archive(archive, objects, this.formatPath));
    return archive;
  }

  #testedObjects({ tested }: Binary): readonly string[] {
    if (!tested) return [];
    const [request, { objects }] = this.#compile(tested);
    const opened = this.context.target.toolchain.forTests(request, objects);
    return this.#take(opened, tested, request.objectDir);
  }

  /** A framework's `main`, in an archive, so that the linker takes it only if the test has none. */
  #launcherOf(binary: Binary, request: CompileRequest): Library[] {
    const launcher = frameworkLauncher(binary, request, this.context);
    if (!launcher) return [];
    const { toolchain } = this.context.target;
    const { objectDir } = request;
    const own = { ...request, ...launcher.request, precompiledHeader: undefined };
    this.#take({ ...launcher, objects: [] }, binary, objectDir);
    const objects = this.#take(toolchain.compile(own), binary, objectDir);
    const archive = join(objectDir, basename(toolchain.filesOf("static", "launcher").main));
    this.#add(toolchain.archive(archive, objects, this.formatPath, request.instrumentation));
    return [
      {
        ...emptyLibrary("launcher", binary.library.origin),
        linkage: "static",
        swift: own.module,
        linkFiles: [archive],
        languages: own.sources.map(({ language }) => language),
      },
    ];
  }

  #link(
    binary: Binary,
    final: string,
    compiled: CompileRequest,
    objects: readonly string[],
  ): Omit<Products, "interfaces"> {
    const { toolchain, buildType, machine } = this.context.target;
    const { dir, component, linkage } = binary;
    const runtime = runtimeOf(binary, machine);
    const folder = `${component.name}.${buildType.optimized ? "unstripped" : "stripped"}`;
    const aside = join(dir, "obj", folder, basename(final));
    const [output, stripped] = buildType.optimized ? [aside, final] : [final, aside];
    const launchers = this.#launcherOf(binary, compiled);
    const parts = { output, final, objects, launchers, runtime, formatPath: this.formatPath };
    const request = linkRequestOf(binary, parts, this.context);
    const link = toolchain.link(request);
    // The linker looks for the libraries of libraries by their sonames.
    const sonames = runtimeClosure(binary.dependencies).flatMap((it) => it.versionLinks ?? []);
    this.#add({ ...link, after: [...(link.after ?? []), ...sonames] });
    const links = this.#versionLinks(final, binary.library);
    const split = toolchain.strip(output, stripped, this.formatPath);
    const isElf = machine.os !== "windows" && machine.os !== "macos";
    // Under another version its name was a link, through which objcopy would write.
    const mayBeLink = stripped === final && linkage === "shared" && isElf;
    const clearing = mayBeLink ? [removeCommand(this.formatPath(final))] : [];
    this.#add({ ...split, commands: [...clearing, ...split.commands] });
    const carried = linkage === "executable" ? runtime : new Map<string, string>();
    const staged = [...carried].map(([path, file]) => {
      const place = join(dir, path);
      const isLinked = sonames.includes(place) && dirname(place) === dirname(file);
      return isLinked ? place : this.#copy(file, place);
    });
    return {
      targets: [final, ...links, ...staged],
      stripped,
      symbols: split.outputs.slice(1),
      runtime: carried,
      compilerDirs: request.compilerDirs,
    };
  }

  #versionLinks(file: string, { versionLinks = [] }: Library): readonly string[] {
    for (const link of versionLinks)
      this.#add({
        description: `make the link ${this.formatPath(link)}`,
        commands: linkCommands(this.formatPath(file), this.formatPath(link)),
        inputs: [file],
        outputs: [link],
      });
    return versionLinks;
  }

  #copy(file: string, place: string): string {
    if (place !== file)
      this.#add({
        description: `copy ${this.formatPath(place)}`,
        commands: copyCommands(this.formatPath(file), this.formatPath(place)),
        inputs: [file],
        outputs: [place],
      });
    return place;
  }
}
