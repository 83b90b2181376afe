/** What the manifest tells of a platform's tools. A fetch runs no compiler to find out more. */
import { resolve } from "node:path";
import {
  canonicalArch,
  canonicalSystem,
  formatMachine,
  HOST,
  type Machine,
  type Native,
  type ToolchainSpec,
} from "../model/native.ts";
import { compilerNames, tripleOf } from "../native/toolchains/gnu/tools.ts";
import { machineOf, platformsOf } from "../native/toolchains/platforms.ts";

export interface PlatformTools {
  readonly platform: string;
  readonly machine: Machine;
  /** Whether the host's compiler and loader cannot serve it. */
  readonly isCross: boolean;
  /** Each with its arguments. Undefined where the build system's own choice is as good. */
  readonly compilers?: Readonly<Record<"c" | "cpp", readonly string[]>>;
  /** Of `ar`, `strip` and the like. */
  readonly prefix: string;
  readonly runner: readonly string[];
}

type Tooling = Pick<Native, "platforms" | "toolchains">;

function isMultilib({ os, arch }: Machine): boolean {
  return os === HOST.os && arch === "x86" && HOST.arch === "x64";
}

/** Such as `aarch64-linux-gnu-`, from the prefix or from the compiler's name. */
function prefixOf(spec: ToolchainSpec): string {
  return spec.prefix ?? /([^/\\]*-)(gcc|clang)[^/\\]*$/.exec(compilerNames(spec)[0])?.[1] ?? "";
}

function isNamedFor(spec: ToolchainSpec, machine: Machine): boolean {
  const triple = prefixOf(spec).replace(/^.*[/\\]/, "");
  const [arch = ""] = triple.split("-");
  return canonicalArch(arch) === machine.arch && canonicalSystem(triple) === machine.os;
}

function specFor(
  { toolchains }: Tooling,
  name: string | undefined,
  machine: Machine,
): ToolchainSpec | undefined {
  const declared = name
    ? toolchains.get(name)
    : [...toolchains.values()].find((it) => isNamedFor(it, machine));
  if (declared) return declared;
  if (name === "clang") return { kind: name };
  const isHost = formatMachine(machine) === formatMachine(HOST);
  if (name !== "gcc" && (name || isHost || (machine.os === HOST.os && HOST.os !== "linux")))
    return undefined;
  return { kind: "gcc", prefix: isHost || isMultilib(machine) ? "" : `${tripleOf(machine)}-` };
}

function toolsOf(tooling: Tooling, platform: string, root: string): PlatformTools {
  const stated = platformsOf(tooling).get(platform) ?? {};
  const machine = machineOf(platform, stated);
  const isHost = formatMachine(machine) === formatMachine(HOST);
  const isCross = !isHost && !isMultilib(machine);
  const known = { platform, machine, isCross, prefix: "", runner: stated.runner ?? [] };
  const spec = specFor(tooling, stated.toolchain, machine);
  if (spec?.kind !== "gcc" && spec?.kind !== "clang") return known;
  const args = [...(spec.args ?? [])];
  if (!isHost && !isNamedFor(spec, machine)) {
    if (isMultilib(machine)) args.unshift("-m32");
    else if (spec.kind === "clang") args.unshift(`--target=${tripleOf(machine)}`);
  }
  const command = (name: string): string[] => [
    /[/\\]/.test(name) ? resolve(root, name) : name,
    ...args,
  ];
  const [c, cpp] = compilerNames(spec);
  const prefix = prefixOf(spec) || (isCross ? `${tripleOf(machine)}-` : "");
  return { ...known, prefix, compilers: { c: command(c), cpp: command(cpp) } };
}

/** Of the platforms that every workspace has, those that it declares, and `others`. */
export function platformTools(
  tooling: Tooling,
  others: readonly string[],
  root: string,
): PlatformTools[] {
  const names = new Set([...platformsOf(tooling).keys(), ...others]);
  return [...names].map((platform) => toolsOf(tooling, platform, root));
}
