/** A machine file for Meson: a native file, or for another machine a cross file. */
import { HOST, type Machine } from "../model/native.ts";
import { tripleOf } from "../native/toolchains/gnu/tools.ts";
import type { PlatformTools } from "./cross-tools.ts";
import type { VariantView } from "./export-model.ts";
import { pkgConfigDir } from "./folders.ts";

const CPU_FAMILIES: Readonly<Record<string, string>> = { x64: "x86_64", arm64: "aarch64" };

function text(value: string): string {
  const portable = HOST.os === "windows" ? value.replaceAll("\\", "/") : value;
  // Meson doubles every backslash in these files, so only triple quotes can hold a quote.
  return portable.includes("'") ? `'''${portable}'''` : `'${portable}'`;
}

function list(values: readonly string[]): string {
  return `[${values.map(text).join(", ")}]`;
}

function hostMachine(machine: Machine): string[] {
  const family = text(CPU_FAMILIES[machine.arch] ?? machine.arch);
  const isBigEndian = /^(s390x?|sparc(64)?|ppc(64)?|powerpc(64)?|mips(64)?|m68k)$/.test(
    machine.arch,
  );
  return [
    "[host_machine]",
    `system = ${text(machine.os === "macos" ? "darwin" : machine.os)}`,
    `cpu_family = ${family}`,
    `cpu = ${family}`,
    `endian = ${text(isBigEndian ? "big" : "little")}`,
  ];
}

export function formatMachineFile(view: VariantView, tools: PlatformTools, root: string): string {
  const { machine, isCross, compilers, prefix, runner } = tools;
  const lines = [
    "# Written by ws at each fetch.",
    "[built-in options]",
    `pkg_config_path = ${list([pkgConfigDir(root, view.variant)])}`,
    `buildtype = ${text(view.context.target.buildType.optimized ? "release" : "debug")}`,
    "[binaries]",
  ];
  if (compilers) lines.push(`c = ${list(compilers.c)}`, `cpp = ${list(compilers.cpp)}`);
  if (prefix) lines.push(...["ar", "strip"].map((it) => `${it} = ${text(prefix + it)}`));
  if (isCross) {
    // Meson 1.3 changed the key.
    lines.push("pkgconfig = 'pkg-config'", "pkg-config = 'pkg-config'");
    if (runner.length > 0) lines.push(`exe_wrapper = ${list(runner)}`);
    const triple = tripleOf(machine);
    const system = [`/usr/lib/${triple}/pkgconfig`, `/usr/${triple}/lib/pkgconfig`];
    lines.push("[properties]", `pkg_config_libdir = ${list([...system, "/usr/share/pkgconfig"])}`);
    lines.push(...hostMachine(machine));
  }
  return [...lines, ""].join("\n");
}
