import type { Area, Command } from "../command.ts";
import { GLOBAL_OPTIONS, TASK_OPTIONS } from "../options.ts";
import { usageOf } from "../select-tasks.ts";
import type { Paint } from "./paint.ts";
import { indent, table } from "./table.ts";

const EXAMPLES = [
  ["ws init", "start a project"],
  ["ws fAD", "fetch all dependencies"],
  ["ws fetch --locked verify", "two tasks, one after the other"],
  ["ws why zlib", "see what brings a module in"],
  ["ws verify --help", "the help of one task"],
];

function section(title: string, rows: readonly (readonly string[])[], paint: Paint): string[] {
  return rows.length > 0 ? ["", paint("bold", title), ...indent(table(rows))] : [];
}

export function taskLines(areas: readonly Area[], paint: Paint): string[] {
  const rows = areas.flatMap(({ title, commands }) => [
    [""],
    [paint("bold", title)],
    ...commands.map(({ name, aliases = [], summary }) => [
      `  ${paint("cyan", name)}`,
      aliases.length > 0 ? `${summary} (also: ${aliases.join(", ")})` : summary,
    ]),
  ]);
  return table(rows.slice(1));
}

export function helpLines(areas: readonly Area[], paint: Paint): string[] {
  return [
    "ws: a workspace manager for C and C++",
    "",
    "Usage: ws [options] <task>...",
    "Tasks can be chained, and shortened by prefix or by camel case.",
    "",
    ...taskLines(areas, paint),
    ...section("Options", GLOBAL_OPTIONS, paint),
    ...section("Examples", EXAMPLES, paint),
  ];
}

export function taskHelpLines(command: Command, paint: Paint): string[] {
  const { summary, aliases = [], options = [], examples = [`ws ${command.name}`] } = command;
  return [
    `Usage: ws [options] ${usageOf(command)}`,
    `${summary}.`,
    ...(aliases.length > 0 ? [`Also called: ${aliases.join(", ")}`] : []),
    ...section(
      "Options",
      options.map((name) => TASK_OPTIONS[name]),
      paint,
    ),
    ...section(
      "Examples",
      examples.map((example) => [example]),
      paint,
    ),
    "",
    "`ws --help` lists the options that every task takes.",
  ];
}
