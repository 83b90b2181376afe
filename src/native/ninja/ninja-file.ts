/** Writes steps as a Ninja file. Everything that came from a user is escaped here. */
import { relative } from "node:path";
import { WsError } from "../../platform/error.ts";
import { commandForCmd, isBatchFile, quoteForHost } from "../../platform/process/quoting.ts";
import type { BuildStep, FormatPath } from "../toolchains/toolchain.ts";

const WINDOWS = process.platform === "win32";

const RULES = `pipe = |
rule run
  command = $line
  description = $what
rule gcc
  command = $line
  description = $what
  depfile = $depends
  deps = gcc
rule msvc
  command = $line
  description = $what
  deps = msvc
`;

function escapeValue(text: string): string {
  if (!/[\r\n]/.test(text)) return text.replaceAll("$", "$$$$");
  const message = `Ninja cannot pass on the line break in ${JSON.stringify(text.slice(0, 200))}`;
  throw new WsError("manifest.native", message, {
    hint: "remove it; put a script into a file of its own",
  });
}

/** Ninja has no escape for `|`, but takes it from a variable. */
function escapePath(path: string): string {
  return escapeValue(path)
    .replace(/[ :]/g, "$$$&")
    .replaceAll("|", () => `\${pipe}`);
}

/** The loader's list of folders has no escape for its separators, but takes a relative path. */
function folderForLoader(dir: string, cwd: string | undefined): string {
  const usable = [dir, relative(cwd ?? "", dir)].find((it) => !(WINDOWS ? /;/ : /[:;]/).test(it));
  if (usable !== undefined) return usable;
  throw new WsError("native.path", `a generator cannot load shared libraries from ${dir}`, {
    hint: "the system splits the path at : and ; so rename the folder, or link the tool statically",
  });
}

/** What goes before a command, so that it finds shared libraries in `dirs` first. */
function loaderPrefix(dirs: readonly string[]): string {
  if (dirs.length === 0) return "";
  if (WINDOWS) return `set "PATH=${dirs.join(";")};%PATH%" && `;
  const name = process.platform === "darwin" ? "DYLD_LIBRARY_PATH" : "LD_LIBRARY_PATH";
  return `${name}=${quoteForHost(dirs.join(":"))}\${${name}:+:$${name}} `;
}

function lineOf({ commands, cwd, env = {}, libraryDirs = [] }: BuildStep): string {
  const all = cwd ? [["cd", ...(WINDOWS ? ["/d"] : []), cwd], ...commands] : commands;
  // Ninja starts no shell on Windows, so a chain needs one, and variables cannot be set in passing.
  const needsCmd = WINDOWS && (all.length + libraryDirs.length > 1 || isBatchFile(all[0]?.[0]));
  const loader = loaderPrefix(libraryDirs.map((dir) => folderForLoader(dir, cwd)));
  const line = all
    .map((command) => (needsCmd ? commandForCmd(command) : command.map(quoteForHost).join(" ")))
    .map((text, index) => (index === all.length - 1 ? loader + text : text))
    .join(" && ");
  if (WINDOWS) return needsCmd ? `cmd /d /s /c "${line}"` : line;
  const variables = Object.entries(env).map(([name, value]) => `${name}=${quoteForHost(value)} `);
  return variables.join("") + line;
}

function edgeOf(step: BuildStep, formatPath: FormatPath): string {
  const paths = (all: readonly string[]): string =>
    all.map((path) => escapePath(formatPath(path))).join(" ");
  const variables: Record<string, string | undefined> = {
    line: lineOf(step),
    what: step.description,
    depends: step.deps === "gcc" ? formatPath(step.depfile ?? `${step.outputs[0]}.d`) : undefined,
    restat: step.restat ? "1" : undefined,
  };
  const after = step.after?.length ? ` || ${paths(step.after)}` : "";
  const lines = Object.entries(variables).flatMap(([name, value]) =>
    value ? `  ${name} = ${escapeValue(value)}` : [],
  );
  return [
    `build ${paths(step.outputs)}: ${step.deps ?? "run"} ${paths(step.inputs)}${after}`,
    ...lines,
  ].join("\n");
}

/** `goals` are names for groups of files. Ninja builds the first by default. */
export function formatNinja(
  steps: readonly BuildStep[],
  goals: ReadonlyMap<string, readonly string[]>,
  dir: string,
  formatPath: FormatPath,
): string {
  const phonies = [...goals].map(
    ([name, files]) =>
      `build ${escapePath(name)}: phony ${files.map((it) => escapePath(formatPath(it))).join(" ")}`,
  );
  const oldest = steps.some((it) => it.depfile && it.outputs.length > 1) ? "1.10" : "1.8";
  return [
    "# Written by ws. Run Ninja on it from the workspace's root.",
    `ninja_required_version = ${oldest}`,
    `builddir = ${escapeValue(formatPath(dir))}`,
    RULES,
    ...steps.map((step) => edgeOf(step, formatPath)),
    ...phonies,
    `default ${escapePath([...goals.keys()][0] ?? "")}`,
    "",
  ].join("\n");
}
