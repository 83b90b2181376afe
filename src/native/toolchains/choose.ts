/** Which toolchain builds for which platform. */

import {
  formatMachine,
  HOST,
  type Machine,
  type Native,
  type ToolchainSpec,
} from "../../model/native.ts";
import { lazy } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import { suggest } from "../../platform/text/wording.ts";
import { gnuToolchain } from "./gnu/toolchain.ts";
import { findGnu, tripleOf } from "./gnu/tools.ts";
import { msvcToolchain } from "./msvc/toolchain.ts";
import { findMsvc } from "./msvc/tools.ts";
import { missingCompiler, type NamedCompiler, namedCompiler } from "./named-compiler.ts";
import { machineOf, platformsOf } from "./platforms.ts";
import { withSwift } from "./swift/toolchain.ts";
import { findSwift, type Swift } from "./swift/tools.ts";
import type { Toolchain, ToolchainHost } from "./toolchain.ts";

type Candidate = [name: string, spec: ToolchainSpec | NamedCompiler];

export type ToolchainSettings = Pick<Native, "platforms" | "toolchains">;

/** The toolchain, or why it cannot build for `wanted`. Without that, for its own target. */
export function findToolchain(
  name: string,
  spec: ToolchainSpec,
  wanted: Machine | undefined,
  host: ToolchainHost,
): Toolchain | string {
  if (spec.kind === "msvc") {
    const found = findMsvc(name, spec, wanted, host);
    return typeof found === "string" ? found : msvcToolchain(found);
  }
  if (spec.kind === "swift") return swiftAlone(name, spec, wanted, host);
  const found = findGnu(name, spec, wanted, host);
  return typeof found === "string" ? found : gnuToolchain(found);
}

/** Swift as a platform's only toolchain. C goes to its own Clang, or else to one on PATH. */
function swiftAlone(
  name: string,
  spec: ToolchainSpec,
  wanted: Machine | undefined,
  host: ToolchainHost,
): Toolchain | string {
  const swift = findSwift(spec, wanted, host);
  if (typeof swift === "string") return swift;
  const { compiler, version, machine, bin } = swift;
  for (const each of [{ kind: "clang", path: bin }, { kind: "clang" }, { kind: "gcc" }] as const) {
    const found = findToolchain(name, each, machine, host);
    if (typeof found !== "string")
      return { ...withSwift(found, () => swift, host), kind: "swift", compiler, version };
  }
  return `${compiler} has no C compiler for ${formatMachine(machine)} to link with`;
}

function chooseSwift(
  candidates: readonly Candidate[],
  machine: Machine,
  host: ToolchainHost,
): Swift | WsError {
  const details: string[][] = [];
  for (const [name, spec] of candidates.filter(([, { kind }]) => kind === "swift")) {
    const found = findSwift(spec, machine, host);
    if (typeof found !== "string") return found;
    details.push([name, found]);
  }
  return new WsError("native.noSwift", `no Swift compiler builds for ${formatMachine(machine)}`, {
    details,
    hint: "install Swift from swift.org/install, or the package swiftlang of Debian 13 or Ubuntu; then put swiftc on PATH, or name it under native.toolchains with kind: swift",
  });
}

/** The configured ones, the one that CXX or CC names, and then those on PATH. */
export function candidatesFor(
  { toolchains }: ToolchainSettings,
  wanted: Machine | undefined,
  { inputs }: ToolchainHost,
  asked?: string,
): Candidate[] {
  const named = namedCompiler(inputs);
  const isSwift = ([, it]: Candidate): boolean => it.kind === "swift";
  const candidates = [...toolchains].filter((it) => !isSwift(it));
  if (named) candidates.push([named.kind, named]);
  // Away from Windows, clang-cl has no C library to link, so it must be asked for.
  if (HOST.os === "windows" || asked === "msvc") candidates.push(["msvc", { kind: "msvc" }]);
  if (wanted && formatMachine(wanted) !== formatMachine(HOST))
    candidates.push(["gcc", { kind: "gcc", prefix: `${tripleOf(wanted)}-` }]);
  candidates.push(["gcc", { kind: "gcc" }], ["clang", { kind: "clang" }]);
  // Last, so that having Swift does not change how C is compiled.
  return [...candidates, ...[...toolchains].filter(isSwift), ["swift", { kind: "swift" }]];
}

/**
 * A platform that cannot be built is an answer, not yet a failure. Its toolchain hands Swift on to
 * a compiler that is looked for only once there is any.
 */
export function chooseToolchain(
  tooling: ToolchainSettings,
  name: string,
  asked: string | undefined,
  host: ToolchainHost,
): Toolchain | WsError {
  const platform = platformsOf(tooling).get(name) ?? {};
  const machine = machineOf(name, platform);
  const wanted = asked ?? platform.toolchain;
  const candidates = candidatesFor(tooling, machine, host, wanted);
  const allowed = candidates.filter(([each]) => each === (wanted ?? each));
  if (allowed.length === 0) {
    throw new WsError("usage.option", `there is no toolchain "${wanted}"`, {
      hint: suggest(wanted ?? "", new Set(candidates.map(([each]) => each))),
    });
  }
  const swift = lazy(() => chooseSwift(candidates, machine, host));
  const details: string[][] = [];
  for (const [each, spec] of allowed) {
    const found = findToolchain(each, spec, machine, host);
    if (typeof found !== "string")
      return found.kind === "swift" ? found : withSwift(found, swift, host);
    if ("variable" in spec && !spec.exists) return missingCompiler(spec);
    details.push([each, found]);
    if (wanted && tooling.toolchains.has(wanted)) break;
  }
  const message = `${name} is not buildable: no toolchain builds for ${formatMachine(machine)}`;
  return new WsError("native.toolchain", message, {
    details,
    hint: "install a compiler for it, or name one under native.toolchains; `ws toolchains` shows what was found",
  });
}

/** A required toolchain must be there, whether or not this build would use it. */
export function checkRequired({ toolchains }: ToolchainSettings, host: ToolchainHost): void {
  for (const [name, spec] of toolchains) {
    const found = spec.required ? findToolchain(name, spec, undefined, host) : undefined;
    if (typeof found !== "string") continue;
    throw new WsError("native.toolchain", `the required toolchain ${name} is missing: ${found}`, {
      hint: "install it, or remove its `required`",
    });
  }
}
