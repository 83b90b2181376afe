/** Runs one command in every checkout, several at once. It fetches nothing. */
import { setMaxListeners } from "node:events";
import pLimit from "p-limit";
import type { Protocol } from "../../model/source.ts";
import { asWsError } from "../../platform/error.ts";
import { portableRelative, upwardsFrom } from "../../platform/fs/paths.ts";
import { runProcess } from "../../platform/process/run.ts";
import type { Session } from "../../session/session.ts";
import { carryOut, type Reported } from "../../session/task-plan.ts";
import { protocolAt } from "../../vcs/checkouts.ts";
import { loadProjects, projectIn } from "../../workspace/load.ts";
import { protocolNamed } from "../../workspace/new-dependency.ts";
import { requireRoot } from "../../workspace/root.ts";
import type { Checkout, Workspace } from "../../workspace/workspace.ts";

export interface ExecRequest {
  readonly command: readonly string[];
  readonly project: string | undefined;
  readonly vcs: string | undefined;
}

export interface ExecResult {
  readonly path: string;
  /** Only a dry run skips. */
  readonly outcome: "ok" | "failed" | "skipped";
  /** Null if the command did not run. */
  readonly exitCode: number | null;
  /** Why the command cannot run here, if it cannot: for programs, and in words. */
  readonly cause: "notFetched" | "notACheckout" | "notStarted" | null;
  readonly problem: string | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface ExecReport {
  readonly command: readonly string[];
  readonly checkouts: readonly ExecResult[];
}

type Obstacle = Pick<ExecResult, "cause" | "problem">;

const NO_OBSTACLE: Obstacle = { cause: null, problem: null };
const NOT_FETCHED: Obstacle = { cause: "notFetched", problem: "it has not been fetched" };
const NOT_A_CHECKOUT: Obstacle = { cause: "notACheckout", problem: "it is not a checkout" };

interface ExecFolder {
  readonly dir: string;
  readonly protocol: Protocol | undefined;
  readonly obstacle?: Obstacle;
}

/** In a folder that is no checkout, `git reset` would work on the repository around it. */
function folderOf({ dir, present, declared }: Checkout): ExecFolder {
  const { protocol } = declared.source;
  if (!present) return { dir, protocol, obstacle: NOT_FETCHED };
  const found = protocolAt(dir, protocol);
  return found ? { dir, protocol: found } : { dir, protocol, obstacle: NOT_A_CHECKOUT };
}

/** A checkout needs no manifest to be named, and a project need not be a checkout. */
function folderNamed(session: Session, workspace: Workspace, name: string): ExecFolder {
  const { root, checkouts } = workspace;
  const path = name.replaceAll("\\", "/").replace(/\/$/, "");
  const pathOf = ({ dir }: Checkout): string => portableRelative(root.dir, dir);
  const isProjectName = workspace.projects.some((it) => it.id.name === name && !it.thirdParty);
  const byEnding = checkouts.filter((it) => !isProjectName && pathOf(it).endsWith(`/${path}`));
  const named =
    checkouts.find((it) => pathOf(it) === path) ??
    (byEnding.length === 1 ? byEnding[0] : undefined);
  const { dir } = named ?? projectIn(workspace, session, name);
  const checkout = checkouts.find((it) => it.dir === dir);
  if (checkout) return folderOf(checkout);
  const protocols = upwardsFrom(dir).map((it) => protocolAt(it));
  return { dir, protocol: protocols.find(Boolean) };
}

export async function exec(
  session: Session,
  { command, project, vcs }: ExecRequest,
): Promise<Reported<ExecReport>> {
  const { settings, signal, emit } = session;
  const only = vcs === undefined ? undefined : protocolNamed(vcs);
  const root = requireRoot(session);
  const workspace = await loadProjects(session, root);
  const all =
    project === undefined
      ? workspace.checkouts.map(folderOf)
      : [folderNamed(session, workspace, project)];
  const folders = all.filter(({ protocol }) => !only || protocol === only);

  const notRun = ({ dir, obstacle }: ExecFolder): ExecResult => ({
    path: portableRelative(root, dir),
    outcome: obstacle ? "failed" : "skipped",
    exitCode: null,
    ...(obstacle ?? NO_OBSTACLE),
    stdout: "",
    stderr: "",
  });
  const runIn = async (folder: ExecFolder): Promise<ExecResult> => {
    if (folder.obstacle) return notRun(folder);
    const { dir: cwd } = folder;
    const env = { ...settings.env, PWD: cwd };
    try {
      const ran = await runProcess({ command, cwd, env, raw: true, stop: signal });
      const { path } = notRun(folder);
      const [stdout, stderr] = [
        Buffer.from(ran.stdout, "latin1"),
        Buffer.from(ran.stderr, "latin1"),
      ];
      emit({ type: "output", path, stdout, stderr });
      const outcome = ran.code === 0 ? "ok" : "failed";
      const texts = { stdout: stdout.toString(), stderr: stderr.toString() };
      return { path, outcome, exitCode: ran.code, ...NO_OBSTACLE, ...texts };
    } catch (error) {
      const { message: problem } = asWsError(error);
      return notRun({ ...folder, obstacle: { cause: "notStarted", problem } });
    }
  };
  return carryOut<ExecReport>(session, {
    report: { command, checkouts: folders.map(notRun) },
    async execute() {
      setMaxListeners(0, signal);
      return { checkouts: await pLimit(settings.maxClones).map(folders, runIn) };
    },
  });
}
