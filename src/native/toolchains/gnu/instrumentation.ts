/** Sanitizers, coverage and link-time optimisation with GCC and Clang. */
import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, isAbsolute, join } from "node:path";
import { formatMachine, type Instrumentation } from "../../../model/native.ts";
import { getOrCreate } from "../../../platform/collections.ts";
import { WsError } from "../../../platform/error.ts";
import { remove } from "../../../platform/fs/files.ts";
import type { InstrumentationFlags } from "../toolchain.ts";
import type { Gnu } from "./tools.ts";

const answers = new WeakMap<Gnu, Map<string, readonly string[]>>();

function once(gnu: Gnu, question: string, find: () => readonly string[]): readonly string[] {
  const known = getOrCreate(answers, gnu, () => new Map<string, readonly string[]>());
  return getOrCreate(known, question, find);
}

/** What the compiler says if it cannot make a program with these flags. */
function failureWith(
  gnu: Gnu,
  flags: readonly string[],
  linkFlags: readonly string[],
): string | undefined {
  const dir = mkdtempSync(join(tmpdir(), "ws-probe-"));
  try {
    const [source, object] = [join(dir, "probe.c"), join(dir, "probe.o")];
    writeFileSync(source, "int main(void) { return 0; }\n");
    // In one step with the link, Clang would write its coverage notes into the current folder.
    const compiled = gnu.probe([...flags, "-c", source, "-o", object]);
    // Without a system, no program links without the project's own start-up code.
    const links = compiled.ok && gnu.machine.os !== "none";
    const { ok, stderr } = links
      ? gnu.probe([...flags, ...linkFlags, object, "-o", join(dir, "probe")])
      : compiled;
    return ok ? undefined : stderr;
  } finally {
    remove(dir);
  }
}

/** The first of the `choices` of further linker flags with which `flags` work. */
function checked(
  gnu: Gnu,
  feature: string,
  flags: readonly string[],
  hint: string,
  choices: readonly (readonly string[])[] = [[]],
): readonly string[] {
  return once(gnu, feature, () => {
    const failures: string[] = [];
    for (const choice of choices) {
      const failure = failureWith(gnu, flags, choice);
      if (failure === undefined) return choice;
      failures.push(failure);
    }
    const machine = formatMachine(gnu.machine);
    const message = `the toolchain ${gnu.name} cannot build with ${feature} for ${machine}`;
    throw new WsError("native.toolchain", message, {
      details: failures[0]?.trim().split("\n").slice(0, 5),
      hint: `${hint}, or choose another toolchain with --toolchain`,
    });
  });
}

function ltoFlags(gnu: Gnu): InstrumentationFlags {
  const isGcc = gnu.kind === "gcc";
  const flags = [isGcc && Number.parseInt(gnu.version, 10) >= 10 ? "-flto=auto" : "-flto"];
  const hint = isGcc ? "install GCC's LTO plugin" : "install lld";
  const linkers = isGcc ? [[]] : [[], ["-fuse-ld=lld"]];
  return { compile: flags, link: [...flags, ...checked(gnu, "lto", flags, hint, linkers)] };
}

/** Throws if the toolchain lacks one of the features. */
export function gnuInstrumentationFlags(
  gnu: Gnu,
  { sanitize = [], coverage, lto }: Instrumentation = {},
): InstrumentationFlags {
  const both: string[] = [];
  const runtime = gnu.kind === "gcc" ? "the run-time library" : "compiler-rt";
  const hint = `install ${runtime} if there is one for that machine`;
  if (sanitize.length > 0) {
    const flag = `-fsanitize=${sanitize.join()}`;
    checked(gnu, `sanitize: ${sanitize.join(", ")}`, [flag], hint);
    both.push(flag, "-fno-omit-frame-pointer");
    // Otherwise the program would report the fault, go on, and pass.
    if (sanitize.includes("undefined")) both.push("-fno-sanitize-recover=undefined");
  }
  if (coverage) {
    checked(gnu, "coverage", ["--coverage"], hint);
    both.push("--coverage");
    // The plain counters are a data race.
    if (sanitize.includes("thread")) both.push("-fprofile-update=atomic");
  }
  const { compile, link } = lto ? ltoFlags(gnu) : { compile: [], link: [] };
  return { compile: [...both, ...compile], link: [...both, ...link] };
}

/** The twin of `ar`, `ranlib` or `nm` that reads this very compiler's LTO objects. */
export function findLtoTool(gnu: Gnu, name: string): string | undefined {
  if (gnu.machine.os === "macos" || !["ar", "ranlib", "nm"].includes(name)) return undefined;
  const [found] = once(gnu, name, () => {
    if (gnu.kind === "gcc") {
      const [, version = ""] = /gcc(-.+?)(\.exe)?$/.exec(basename(gnu.compiler)) ?? [];
      return [version, ""].flatMap((it) => gnu.findTool(`gcc-${name}${it}`) ?? []);
    }
    const own = gnu.probe([`-print-prog-name=llvm-${name}`]).stdout.trim();
    return isAbsolute(own) ? [own] : [gnu.findTool(`llvm-${name}`) ?? []].flat();
  });
  return found;
}
