/** Prepares the steps of a plan so that all they read can be recorded. See stale-steps.ts. */
import { delimiter, join, resolve, sep } from "node:path";
import { keyOf } from "../../platform/digest.ts";
import type { BuildContext } from "../graph/context.ts";
import { isGenerated } from "../graph/output-folders.ts";
import { Subprograms } from "../toolchains/gnu/subprograms.ts";
import type { Launcher } from "../toolchains/launcher.ts";
import type { BuildStep } from "../toolchains/toolchain.ts";
import { ASSEMBLING_COMMANDS, STEP_LIST } from "./build-record.ts";
import { confusesNinja } from "./depfile.ts";
import { expandFlags, libraryPlaces, possibleFiles } from "./named-files.ts";
import { nameInLog } from "./ninja-log.ts";
import { type StepKey, StepKeys } from "./step-key.ts";
import type { Steps } from "./steps.ts";

/** Paths are as in Ninja's log. */
export interface TrackedStep {
  readonly output: string;
  /** Stands for its programs, the files that its arguments name, and the environment. */
  readonly key: string;
  /** What it is known to read or to look for, apart from `ordered`. */
  readonly inputs: readonly string[];
  /** Inputs that need no record: compilers and linkers make them, and Ninja knows the order. */
  readonly ordered?: readonly string[];
  /** How its tool tells what else it read. */
  readonly report?: "gcc" | "msvc" | "linker";
  /** Default: `<output>.d`. */
  readonly depfile?: string;
  /** Where assembly may come from that embeds files of which no report tells. */
  readonly assembles?: "inline" | "source";
  readonly cached?: true;
}

export interface StepList {
  readonly steps: readonly TrackedStep[];
  /** The outputs that a record may hold, which are all but the objects of the C family. */
  readonly made: readonly string[];
}

export interface TrackingSite {
  readonly root: string;
  readonly cache: string;
  /** Of the build file. */
  readonly dir: string;
  /** What another variant builds for this one. */
  readonly hostTargets: ReadonlySet<string>;
  readonly launcher: Launcher;
  readonly context: BuildContext;
}

const LIBRARY_ENDINGS: Readonly<Record<string, readonly string[]>> = {
  macos: [".tbd", ".dylib", ".a"],
  windows: [".dll.a", ".a", ".dll"],
};

export class TrackedSteps {
  /** As Ninja is to run them. */
  readonly steps: readonly BuildStep[];
  /** To be written, by path. */
  readonly files = new Map<string, string>();
  readonly #tracked: TrackedStep[] = [];
  readonly #assembling: Record<string, readonly string[]> = {};
  readonly #makers = new Map<string, BuildStep>();
  readonly #drivers: readonly (string | undefined)[];
  readonly #keys: StepKeys;
  readonly #subprograms: Subprograms;
  readonly #hasOddFolders: boolean;

  constructor(
    private readonly planned: Steps,
    private readonly site: TrackingSite,
  ) {
    const { root, cache, dir, context } = site;
    const { toolchain } = context.target;
    const all = [...planned.steps.values()];
    for (const step of all) for (const output of step.outputs) this.#makers.set(output, step);
    const isGnu = toolchain.kind === "gcc" || toolchain.kind === "clang";
    const hasCpp = toolchain.languages.includes("cpp");
    this.#drivers = isGnu ? [toolchain.driver(false)[0], toolchain.driver(hasCpp)[0]] : [];
    const isMade = (file: string): boolean =>
      this.#makers.has(file) ||
      planned.files.has(file) ||
      site.hostTargets.has(file) ||
      isGenerated(file) ||
      planned.units.some(({ objectDir }) => file.startsWith(objectDir + sep));
    this.#keys = new StepKeys(root, context.inputs, toolchain.env ?? {}, isMade);
    this.#subprograms = new Subprograms(root, context);
    const searched = ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"].flatMap(
      (name) => context.inputs.variable(name)?.split(delimiter) ?? [],
    );
    this.#hasOddFolders = [root, cache, ...searched].some(confusesNinja);
    this.steps = all.map((step) => this.#track(step));
    const made = all
      .filter(({ compiles, restat }) => !compiles || restat)
      .flatMap(({ outputs }) => outputs.map(this.#name));
    const list: StepList = { steps: this.#tracked, made };
    this.files.set(join(dir, STEP_LIST), JSON.stringify(list));
    this.files.set(join(dir, ASSEMBLING_COMMANDS), JSON.stringify(this.#assembling));
  }

  readonly #name = (path: string): string => nameInLog(this.planned.formatPath(path));

  #track(step: BuildStep): BuildStep {
    const { root, launcher, context } = this.site;
    const { toolchain, machine } = context.target;
    const commands = step.commands.map((it) =>
      it.slice(step.cacheable ? launcher.command.length : 0),
    );
    const [program = "", ...args] = commands.at(step.mainCommand ?? -1) ?? [];
    const isGenerator = step.cwd !== undefined;
    const words = isGenerator ? args : expandFlags(args, (file) => this.#keys.textOf(file));
    const isDriver = !isGenerator && this.#drivers.includes(program);
    const isLink = !isGenerator && !step.deps && !step.compiles && !args.includes("-c");
    const job = isLink ? "link" : program === this.#drivers[0] ? "c" : "c++";
    const setup = isDriver ? this.#subprograms.of(program, words, job) : undefined;
    const own = new Set([...step.inputs, ...step.outputs].map(this.planned.formatPath));
    const named = (
      isGenerator ? words.map((it) => it.replace(/^(@|-[^=]*=)/, "")) : possibleFiles(words)
    )
      .filter((word) => !own.has(word))
      .map((word) => resolve(step.cwd ?? root, word));
    const programs = [...commands.map(([first = ""]) => first), ...(setup?.programs ?? [])];
    const key = this.#keys.of(programs, named, step.compiles !== undefined);

    const output = this.#name(step.outputs[0] ?? "");
    const isOrdered = (file: string): boolean => {
      const maker = this.#makers.get(file);
      return maker !== undefined && !maker.restat;
    };
    const ordered = [...step.inputs, ...(step.after ?? [])].filter(isOrdered);
    const searched = [...words, ...(setup?.libraryFlags ?? [])];
    const places = isLink
      ? libraryPlaces(searched, LIBRARY_ENDINGS[machine.os] ?? [".so", ".a"])
      : [];
    const known = new Set([...ordered, ...step.outputs].map(this.#name));
    const generated = named.filter((file) => this.#makers.has(file));
    const inputs = [...[...step.inputs, ...generated].map(this.#name), ...places.map(nameInLog)];
    const reports = setup?.linkerReports && !words.some((it) => /^--dependency-file/.test(it));
    const assembles = isDriver && !isLink ? assemblyOf(step) : undefined;
    if (assembles) {
      const verbatim = toolchain.kind === "clang" && step.compiles ? ["-fno-integrated-as"] : [];
      this.#assembling[output] = [program, ...args, ...verbatim];
    }
    const linkReport = reports ? join(this.site.dir, `link-${keyOf(output)}.d`) : undefined;
    const depfile = linkReport ?? step.depfile;
    const isCached = launcher.caches && step.cacheable;
    this.#tracked.push({
      output,
      key: key.key,
      inputs: inputs.filter((file) => !known.has(file)),
      ordered: ordered.length > 0 && (reports || step.deps) ? [...known] : undefined,
      report: reports ? "linker" : step.deps,
      depfile: depfile && this.#name(depfile),
      assembles,
      cached: isCached || undefined,
    });
    if (linkReport) {
      const flags = ["-Xlinker", `--dependency-file=${this.#name(linkReport)}`];
      return { ...step, commands: step.commands.with(-1, [program, ...args, ...flags]) };
    }
    const keyed = isCached ? this.#withCacheKey(step, key) : step;
    return step.deps === "gcc" && this.#hasOddPaths(words) ? withoutDepfile(keyed) : keyed;
  }

  #hasOddPaths(words: readonly string[]): boolean {
    return this.#hasOddFolders || words.some((it) => !it.startsWith("-D") && confusesNinja(it));
  }

  /** ccache does not look at all that the key stands for, so it gets that as one more file. */
  #withCacheKey(step: BuildStep, key: StepKey): BuildStep {
    const file = join(this.site.dir, "keys", key.shared());
    this.files.set(file, key.shared());
    const extra = [step.env?.CCACHE_EXTRAFILES ?? [], this.planned.formatPath(file)].flat();
    // ccache has no way to escape these characters in a list of files.
    const env: Record<string, string> = extra.some(
      (it) => it.includes("$") || it.includes(delimiter),
    )
      ? { CCACHE_DISABLE: "1" }
      : { ...step.env, CCACHE_EXTRAFILES: extra.join(delimiter) };
    return { ...step, env };
  }
}

function assemblyOf({ compiles, deps }: BuildStep): TrackedStep["assembles"] {
  if (compiles) return "inline";
  return deps ? undefined : "source";
}

/** Only ws then reads the depfile, so Ninja must take every generated header for an input. */
function withoutDepfile(step: BuildStep): BuildStep {
  return { ...step, deps: undefined, inputs: [...step.inputs, ...(step.after ?? [])], after: [] };
}
