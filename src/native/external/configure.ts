/** Runs a `configure` script, `make` and `make install`. */
import { readFileSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, join, resolve } from "node:path";
import { HOST } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { lstatIfExists } from "../../platform/fs/files.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { installDir } from "../graph/output-folders.ts";
import { runMakeCheck } from "../testing/make-check.ts";
import { tripleOf } from "../toolchains/gnu/tools.ts";
import { configureIfChanged, sourceDirWith } from "./configured.ts";
import { crossPkgConfig } from "./cross-pkg-config.ts";
import type { BuildSystem, ExternalBuild } from "./external-build.ts";
import { isPlainWord, type MakeVariables, makeVariables } from "./make-variables.ts";
import { copySources, sourcesIn, statesOf } from "./source-copy.ts";
import { stageInDestDir } from "./staging.ts";
import { runPathFlags } from "./variant-flags.ts";

function sourceDirOf(job: ExternalBuild): string {
  try {
    return sourceDirWith(job, "configure");
  } catch (error) {
    const template = resolve(job.project.dir, job.target, "configure.ac");
    if (!(error instanceof WsError) || !lstatIfExists(template)) throw error;
    throw error.with({ hint: "make it from configure.ac: run `autoreconf --install` there" });
  }
}

function checkPaths(
  { root, toolchain, launcher, buildDir, buildWith }: ExternalBuild,
  source: string,
): void {
  const paths = [source, root, buildDir, toolchain?.compiler ?? "", ...launcher];
  const path = paths.find((it) => !isPlainWord(it));
  if (path === undefined) return;
  throw new WsError("native.failed", `configure and make cannot work with the path "${path}"`, {
    position: buildWith.position,
    hint: "move it to a path without spaces, quotes or other characters that the shell reads",
  });
}

function hostTriple({ toolchain, machine }: ExternalBuild): string {
  return /^(\w+(-[\w.]+){1,3})-$/.exec(basename(toolchain?.prefix ?? ""))?.[1] ?? tripleOf(machine);
}

/** libtool gives programs a run path of its own, which makes the linker ignore LD_RUN_PATH. */
function variablesOf(job: ExternalBuild): MakeVariables {
  const script = readFileSync(join(sourceDirOf(job), "configure"), "latin1");
  return makeVariables(job, script.includes("ltmain.sh") ? runPathFlags(job) : []);
}

function environmentOf(job: ExternalBuild): Record<string, string> {
  // Scripts that take no --host, such as zlib's, read CHOST.
  const host: Record<string, string> = job.isCross ? { CHOST: hostTriple(job) } : {};
  return { ...variablesOf(job).env, ...crossPkgConfig(job), ...host };
}

/** A script that Autoconf did not write may refuse an option that it does not know. */
function optionsFor(job: ExternalBuild, script: string): string[] {
  const prefix = installDir(job.project, job.variant);
  const cross = job.isCross ? { "--host": hostTriple(job), "--build": tripleOf(HOST) } : {};
  const known = Object.entries({ "--libdir": `${prefix}/lib`, ...cross }).filter(([name]) =>
    new RegExp(`${name}(?![\\w-])`).test(script),
  );
  return [`--prefix=${prefix}`, ...known.map((pair) => pair.join("="))];
}

async function build(job: ExternalBuild): Promise<string> {
  const { buildDir, jobs = availableParallelism() } = job;
  const source = sourceDirOf(job);
  checkPaths(job, source);
  const script = join(source, "configure");
  const text = readFileSync(script, "latin1");
  // Only Autoconf's scripts are sure to work from another folder. Others get a copy of the sources.
  const isAutoconf = /Generated (automatically )?(by GNU|using) Autoconf/i.test(text);
  const copied = isAutoconf ? [] : sourcesIn(job, source);
  const { args } = variablesOf(job);
  const command = [
    ...(HOST.os !== "windows" && statSync(script).mode & 0o100 ? [] : ["sh"]),
    isAutoconf ? script : "./configure",
    ...optionsFor(job, text),
    ...args,
  ];
  const options = { cwd: buildDir, env: environmentOf(job) };
  const states = statesOf(job, [script, ...copied.map((it) => join(source, it))]);
  await configureIfChanged(job, [command, options.env, states], () => {
    copySources(job, source, copied);
    return job.run(command, options);
  });
  await job.run(["make", `-j${jobs}`], options);
  return stageInDestDir(job, async (destDir) => {
    await job.run(["make", "install", `DESTDIR=${destDir}`], options);
    if (filesBelow(destDir).length > 0) return;
    const message = `\`make install\` of ${job.project.id.name} put nothing below DESTDIR`;
    throw new WsError("native.failed", message, {
      position: job.buildWith.position,
      hint: "start each destination with $(DESTDIR), or build it with buildWith: { command: ... }",
    });
  });
}

export const configure: BuildSystem = {
  toolchain: "required",
  build,
  test: (job, selection) => runMakeCheck(job, selection, environmentOf(job)),
};
