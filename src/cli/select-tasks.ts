/** From the words of the command line to the tasks that they name. */
import { PUBLISH_AN_ARCHIVE } from "../model/release.ts";
import { WsError } from "../platform/error.ts";
import { nearest } from "../platform/text/wording.ts";
import type { Command } from "./command.ts";
import { type CommandLine, TASK_OPTIONS, type TaskOption } from "./options.ts";

export interface SelectedTask {
  readonly command: Command;
  readonly args: readonly string[];
  readonly project: string | undefined;
}

function namesOf(command: Command): string[] {
  return [command.name, ...(command.aliases ?? [])];
}

/** `fAD` and `fetchAD` stand for `fetchAllDependencies`: each hump starts a word. */
function matchesCamelCase(typed: string, name: string, toTheEnd: boolean): boolean {
  const humps = typed.split(/(?=[A-Z])/);
  const words = name.split(/(?=[A-Z])/);
  if (toTheEnd && humps.length !== words.length) return false;
  return humps.every((hump, index) => words[index]?.startsWith(hump));
}

/** `before` is the task that the word follows, for which it may have been meant. */
function unknownTask(typed: string, commands: readonly Command[], before?: Command): WsError {
  const problem = (hint: string): WsError =>
    new WsError("usage.task", `there is no task "${typed}"`, { hint });
  const similar = nearest(typed, commands.flatMap(namesOf));
  if (similar) return problem(`did you mean "${similar}"? \`ws tasks\` lists them all`);
  if (before?.name === "publish" && typed.endsWith(".zip")) return problem(PUBLISH_AN_ARCHIVE);
  if (before?.name === "sync" && !/^\w+$/.test(typed))
    return problem(`sync takes no arguments: for one checkout, write \`ws ${typed}:sync\``);
  if (before && !/^\w+$/.test(typed)) {
    return problem(`${before.name} takes no arguments: see \`ws ${before.name} --help\``);
  }
  const related = commands.filter(({ name, summary }) =>
    `${name.replace(/[A-Z]/g, " $&")} ${summary}`.toLowerCase().split(/\W+/).includes(typed),
  );
  if (!typed || related.length === 0) {
    return problem(`choose from: ${commands.map(({ name }) => name).join(", ")}`);
  }
  return problem("one of these may be it; `ws tasks` lists them all").with({
    details: related.map(({ name, summary }) => [name, summary]),
  });
}

/** The tasks that a word fits, in the closest way that fits any. */
function candidatesFor(typed: string, commands: readonly Command[]): Command[] {
  const ways: ((name: string) => boolean)[] = [
    (name) => name === typed,
    (name) => name.toLowerCase() === typed.toLowerCase(),
    (name) => /[A-Z]/.test(typed) && matchesCamelCase(typed, name, true),
    (name) => matchesCamelCase(typed, name, false),
    (name) => name.toLowerCase().startsWith(typed.toLowerCase()),
  ];
  const fitting = ways.map((way) => commands.filter((command) => namesOf(command).some(way)));
  return fitting.find((it) => it.length > 0) ?? [];
}

/** A word means what it meant in the first release in which it named one task. */
export function findCommand(
  typed: string,
  commands: readonly Command[],
  before?: Command,
): Command {
  const candidates = typed ? candidatesFor(typed, commands) : [];
  if (candidates.length === 0) throw unknownTask(typed, commands, before);
  const latest = Math.max(...commands.map(({ generation = 0 }) => generation));
  for (let release = 0; release <= latest; release++) {
    const known = commands.filter(({ generation = 0 }) => generation <= release);
    const [first, ...rivals] = candidatesFor(typed, known);
    if (first && rivals.length === 0) return first;
  }
  throw new WsError("usage.task", `"${typed}" could be more than one task`, {
    details: candidates.map(({ name, summary }) => [name, summary]),
    hint: "type more of the name",
  });
}

export function usageOf({ name, args }: Command): string {
  return args ? `${name} ${args.usage}` : name;
}

export function selectTasks(
  { words, options, passedOn }: CommandLine,
  commands: readonly Command[],
): SelectedTask[] {
  const selected: SelectedTask[] = [];
  for (const [index, word] of words.entries()) {
    const colon = word.lastIndexOf(":");
    const project = colon < 0 ? undefined : word.slice(0, colon).replace(/^:/, "");
    const typed = word.slice(colon + 1);
    // `exec -- ls` is never short for a workspace's `execAll`, which takes no arguments.
    const isBeforeDashes = passedOn > 0 && index === words.length - passedOn - 1;
    const spelledOut = isBeforeDashes && commands.find((it) => it.args && it.name === typed);
    const command = spelledOut || findCommand(typed, commands, selected.at(-1)?.command);
    const args = command.args ? words.slice(index + 1) : [];
    selected.push({ command, args, project });
    if (!command.args) continue;
    if (args.length >= command.args.least && args.length <= command.args.most) break;
    const problem =
      args.length < command.args.least ? "lacks an argument" : "has too many arguments";
    throw new WsError("usage.arguments", `${command.name} ${problem}`, {
      hint: `write \`ws ${usageOf(command)}\`; a task that takes arguments comes last`,
    });
  }
  for (const option of Object.keys(TASK_OPTIONS) as TaskOption[]) {
    const takes = (command: Command): boolean => command.options?.includes(option) ?? false;
    if (options[option] === undefined || selected.some(({ command }) => takes(command))) continue;
    const flag = TASK_OPTIONS[option][0].split(" ").find((it) => it.startsWith("--"));
    const takers = commands.filter(takes).map(({ name }) => name);
    throw new WsError("usage.option", `${flag} is not an option of ${words[0]}`, {
      hint: `it goes with: ${takers.join(", ")}`,
    });
  }
  return selected;
}
