/**
 * Moves the arguments of a command that is too long into a file. ws writes that file itself,
 * because Ninja would write one line, and Microsoft's tools limit the length of each.
 */
import { join } from "node:path";
import { keyOf } from "../../platform/digest.ts";
import { quoteForHost, quoteForWindows } from "../../platform/process/quoting.ts";
import type { BuildStep, FormatPath } from "../toolchains/toolchain.ts";

const WINDOWS = process.platform === "win32";
/** Below what cmd takes on Windows, and what one argument to sh may be elsewhere. */
const LONGEST_COMMAND = WINDOWS ? 7000 : 100_000;

/** GCC and Clang read a response file by rules of their own, not the shell's. */
function quoteForGnu(argument: string): string {
  return argument.replace(/[\s'"\\]/g, "\\$&") || '""';
}

/** The text of a response file, for a tool that reads it by these `rules`. */
export function formatResponseFile(args: readonly string[], rules: "gnu" | "windows"): string {
  if (rules === "gnu") return `${args.map(quoteForGnu).join("\n")}\n`;
  const words = args.map((argument, index) => {
    // cl wants an option and its value on one line.
    const keepsLine = /^[-/][\w:]+$/.test(argument) && /^[^-]/.test(args[index + 1] ?? "");
    return quoteForWindows(argument) + (keepsLine ? " " : "\n");
  });
  const text = words.join("");
  // Without a byte-order mark, Microsoft's tools read it in the system's code page.
  return /\P{ASCII}/u.test(text) ? `\uFEFF${text}` : text;
}

function isTooLong({ commands }: BuildStep): boolean {
  const words = commands.flat();
  const length = words.reduce((sum, word) => sum + word.length + 1, 0);
  // Quoting makes no word more than five times as long, so most commands need none to tell.
  return length * 5 > LONGEST_COMMAND && words.map(quoteForHost).join(" ").length > LONGEST_COMMAND;
}

/** The steps as Ninja is to run them, and by path the files in `dir` that they then read. */
export function withResponseFiles(
  steps: readonly BuildStep[],
  dir: string,
  formatPath: FormatPath,
  launcherLength: number,
): { steps: BuildStep[]; files: Map<string, string> } {
  const files = new Map<string, string>();
  const shorten = (step: BuildStep): BuildStep => {
    if (!step.responseFile || !isTooLong(step)) return step;
    const index = step.mainCommand ?? -1;
    const command = step.commands.at(index) ?? [];
    // A launcher must still see the compiler.
    const kept = 1 + (step.cacheable ? launcherLength : 0);
    const args = command.slice(kept);
    // Microsoft's tools do not read a response file that another one names.
    const stays = (arg: string): boolean => step.responseFile === "windows" && arg.startsWith("@");
    const file = join(dir, "arguments", `${keyOf(formatPath(step.outputs[0] ?? ""))}.rsp`);
    const moved = args.filter((it) => !stays(it));
    const text = formatResponseFile(moved, step.responseFile);
    const short = [...command.slice(0, kept), `@${formatPath(file)}`, ...args.filter(stays)];
    const own = new Map(step.files).set(file, text);
    return { ...step, commands: step.commands.with(index, short), files: own };
  };
  const complete = (step: BuildStep): BuildStep => {
    if (!step.wrapper && !step.files) return step;
    const { wrapper = [], files: own = new Map<string, string>() } = step;
    for (const [file, text] of own) files.set(file, text);
    const commands = step.commands.map((it, index) => (index === 0 ? [...wrapper, ...it] : it));
    return { ...step, commands, inputs: [...step.inputs, ...own.keys()] };
  };
  return { steps: steps.map(shorten).map(complete), files };
}
