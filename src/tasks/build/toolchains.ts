import { formatMachine } from "../../model/native.ts";
import { workspaceNative } from "../../native/plan/variants.ts";
import { candidatesFor, chooseToolchain, findToolchain } from "../../native/toolchains/choose.ts";
import { findLauncher } from "../../native/toolchains/launcher.ts";
import { machineOf, platformsOf } from "../../native/toolchains/platforms.ts";
import { WsError } from "../../platform/error.ts";
import { Inputs } from "../../platform/fs/inputs.ts";
import type { Session } from "../../session/session.ts";
import { loadProjects } from "../../workspace/load.ts";
import { rootOf } from "../../workspace/root.ts";

export interface ToolchainsReport {
  readonly toolchains: readonly {
    name: string;
    kind: string;
    version?: string;
    compiler?: string;
    target?: string;
    problem?: string;
  }[];
  readonly platforms: readonly {
    name: string;
    target: string;
    compiler?: string;
    problems?: readonly string[];
  }[];
  readonly launcher: string | null;
}

/** Works outside a workspace too. */
export async function toolchains(session: Session): Promise<ToolchainsReport> {
  const { startDir, env } = session.settings;
  const root = rootOf(session);
  const native = workspaceNative(root ? (await loadProjects(session, root)).projects : []);
  const host = { inputs: new Inputs(env), env };
  return {
    toolchains: candidatesFor(native, undefined, host).map(([name, spec]) => {
      const found = findToolchain(name, spec, undefined, host);
      if (typeof found === "string") return { name, kind: spec.kind, problem: found };
      return {
        name,
        kind: found.kind,
        version: found.version,
        compiler: found.compiler,
        target: formatMachine(found.machine),
      };
    }),
    platforms: [...platformsOf(native)].map(([name, platform]) => {
      const found = chooseToolchain(native, name, undefined, host);
      const verdict =
        found instanceof WsError
          ? { problems: found.details.map((it) => String(it[1])) }
          : { compiler: found.compiler };
      return { name, target: formatMachine(machineOf(name, platform)), ...verdict };
    }),
    launcher: findLauncher(native, root ?? startDir, host.inputs).command[0] ?? null,
  };
}
