/** Asks GCC or Clang, or a wrapper of one, which programs it runs. */
import { devNull } from "node:os";
import { delimiter, isAbsolute, join, resolve } from "node:path";
import { getOrCreate } from "../../../platform/collections.ts";
import { findProgram, runSync } from "../../../platform/process/programs.ts";
import { splitWords } from "../../../platform/process/quoting.ts";
import type { ToolchainHost } from "../toolchain.ts";

export interface DriverSetup {
  readonly programs: readonly string[];
  /** The `-L` options that it adds for the linker. */
  readonly libraryFlags: readonly string[];
  /** Whether its linker can list the files that it reads. */
  readonly linkerReports: boolean;
}

/** The options that choose other programs or libraries. */
const CHOOSING = /^(-B|-fuse-ld=|--ld-path=|--?specs=|--sysroot|--target=|--gcc-|-m(32|64)$)/;
const CHOOSING_BY_NEXT = ["-B", "-target", "--sysroot", "-isysroot"];

export class Subprograms {
  readonly #setups = new Map<string, DriverSetup>();

  constructor(
    private readonly root: string,
    private readonly host: ToolchainHost,
  ) {}

  of(driver: string, args: readonly string[], job: "c" | "c++" | "link"): DriverSetup {
    const flags = args.filter(
      (word, index) =>
        CHOOSING.test(word) ||
        /^-f(no-integrated-as|lto)/.test(word) ||
        [word, args[index - 1] ?? ""].some((it) => CHOOSING_BY_NEXT.includes(it)),
    );
    const command = [driver, ...flags];
    return getOrCreate(this.#setups, JSON.stringify([command, job]), () => this.#ask(command, job));
  }

  #ask(command: readonly string[], job: string): DriverSetup {
    const env = { ...this.host.env, LC_ALL: "C" };
    const isLink = job === "link";
    const work = isLink ? [devNull] : ["-c", "-x", job, devNull];
    const { stderr } = runSync([...command, "-###", ...work], env, this.root);
    const lines = (stderr.match(/^ \S.*/gm) ?? []).map(splitWords);
    const variable = (name: string): string[] =>
      new RegExp(`^${name}=(.+)`, "m").exec(stderr)?.slice(1) ?? [];
    // GCC's collect2 starts the linker, and takes it from the compiler's own folders first.
    const dirs = variable("COMPILER_PATH").flatMap((it) => it.split(delimiter));
    const flavor = command.findLast((it) => it.startsWith("-fuse-ld="))?.replace(/.*=/, ".") ?? "";
    const names = [
      ...variable("COLLECT_GCC"),
      ...lines.flatMap(([program = ""]) => (program.startsWith("(") ? [] : program)),
      ...(isLink && dirs.length > 0 ? [`ld${flavor}`] : []),
    ];
    // A program may yet appear in a folder that -B names.
    const given = command.flatMap((it, index) =>
      it.startsWith("-B") ? it.slice(2) || (command[index + 1] ?? []) : [],
    );
    const programs = names.flatMap((name) => {
      const places = /[/\\]/.test(name) ? [] : [...given, ...dirs].map((dir) => join(dir, name));
      const paths = [...places, name].map((it) =>
        /[/\\]/.test(it) && !isAbsolute(it) ? resolve(this.root, it) : it,
      );
      return paths.map((it) => findProgram(it, this.host.inputs)).find(Boolean) ?? [];
    });
    const help = isLink ? runSync([...command, "-Xlinker", "--help"], env, this.root).stdout : "";
    return {
      programs,
      libraryFlags: isLink ? lines.flat().filter((word) => /^-L./.test(word)) : [],
      linkerReports: help.includes("--dependency-file"),
    };
  }
}
