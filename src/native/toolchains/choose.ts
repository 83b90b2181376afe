/** Which toolchain builds for which platform. */

import {
  formatMachine,
  HOST,
  type Machine,
  type Native,
  type ToolchainSpec,
} from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { suggest } from "../../platform/wording.ts";
import { gnuToolchain } from "./gnu.ts";
import { findGnu, tripleOf } from "./gnu-tools.ts";
import { msvcToolchain } from "./msvc.ts";
import { findMsvc } from "./msvc-tools.ts";
import { machineOf, platformsOf } from "./platforms.ts";
import type { Host, Toolchain } from "./toolchain.ts";

export type Tooling = Pick<Native, "platforms" | "toolchains">;

/** The toolchain, or why it cannot build for `wanted`. Without that, for its own target. */
export function findToolchain(
  name: string,
  spec: ToolchainSpec,
  wanted: Machine | undefined,
  host: Host,
): Toolchain | string {
  if (spec.kind === "msvc") {
    const found = findMsvc(name, spec, wanted, host);
    return typeof found === "string" ? found : msvcToolchain(found);
  }
  const found = findGnu(name, spec, wanted, host);
  return typeof found === "string" ? found : gnuToolchain(found);
}

/** The configured ones, the one that CXX or CC names, and then those on PATH. */
export function candidatesFor(
  { toolchains }: Tooling,
  wanted: Machine | undefined,
  { inputs }: Host,
  asked?: string,
): [string, ToolchainSpec][] {
  const path = inputs.variable("CXX") || inputs.variable("CC");
  const kind = /(^|[-/\\])cl(\.exe)?$/i.test(path ?? "")
    ? "msvc"
    : path?.includes("clang")
      ? "clang"
      : "gcc";
  // Away from Windows, clang-cl has no C library to link, so it must be asked for.
  const msvc: [string, ToolchainSpec][] =
    HOST.os === "windows" || asked === "msvc" ? [["msvc", { kind: "msvc" }]] : [];
  const isForeign = wanted && formatMachine(wanted) !== formatMachine(HOST);
  return [
    ...toolchains,
    ...(path && !/\s/.test(path) ? [[kind, { kind, path }] satisfies [string, ToolchainSpec]] : []),
    ...msvc,
    ...(isForeign
      ? [["gcc", { kind: "gcc", prefix: `${tripleOf(wanted)}-` }] satisfies [string, ToolchainSpec]]
      : []),
    ...(["gcc", "clang"] as const).map((it): [string, ToolchainSpec] => [it, { kind: it }]),
  ];
}

/** A platform that cannot be built is an answer, not yet a failure. */
export function chooseToolchain(
  tooling: Tooling,
  name: string,
  asked: string | undefined,
  host: Host,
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
  const details: string[][] = [];
  for (const [each, spec] of allowed) {
    const found = findToolchain(each, spec, machine, host);
    if (typeof found !== "string") return found;
    details.push([each, found]);
    if (wanted && tooling.toolchains.has(wanted)) break;
  }
  return new WsError(
    "native.toolchain",
    `${name} is not buildable: no toolchain builds for ${formatMachine(machine)}`,
    {
      details,
      hint: "install a compiler for it, or name one under native.toolchains; `ws toolchains` shows what was found",
    },
  );
}

/** A required toolchain must be there, whether or not this build would use it. */
export function checkRequired({ toolchains }: Tooling, host: Host): void {
  for (const [name, spec] of toolchains) {
    const found = spec.required ? findToolchain(name, spec, undefined, host) : undefined;
    if (typeof found !== "string") continue;
    throw new WsError("native.toolchain", `the required toolchain ${name} is missing: ${found}`, {
      hint: "install it, or remove its `required`",
    });
  }
}
