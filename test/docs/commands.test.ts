// Every `ws ...` in the manual and in the help goes through the real parser.
import { expect, test } from "vitest";
import { parse } from "yaml";
import type { Command } from "../../src/cli/command.ts";
import { GLOBAL_OPTIONS, parseOptions, TASK_OPTIONS } from "../../src/cli/options.ts";
import { selectTasks } from "../../src/cli/select-tasks.ts";
import { TASK_GROUPS } from "../../src/cli/task-table.ts";
import { messageOf } from "../../src/platform/error.ts";
import { blocksIn, codeSpans, type Page, pages, stepsOf } from "./manual.ts";

const builtIn = TASK_GROUPS.flatMap(({ commands }) => commands);

/** After `ws` or the wrapper, up to whatever ends a command in a shell. */
const INVOCATION = /(?:^|[(/]|&& |\| |^(?:\w+=\S+ )+)wsw? (.*?)(?= [|<>#] | &&|\)|$)/g;

/** The arguments of each run of ws. Of `<a|b>` the first is taken, and `[x]` counts as given. */
function invocationsIn(line: string): string[][] {
  return [...line.matchAll(INVOCATION)].map(([, written = ""]) => {
    const plain = written
      .replace(/\[options\]|\.\.\.|[[\]]/g, "")
      .replace("<task>", "tasks")
      .replace(/<([^|>]*)[^>]*>/g, "$1")
      .replace(/\$\(.*/, "value");
    return (plain.match(/(?:"[^"]*"|\S)+/g) ?? []).map((word) => word.replaceAll('"', ""));
  });
}

function problemsIn(lines: readonly string[], commands: readonly Command[]): string[] {
  return lines.flatMap(invocationsIn).flatMap((argv) => {
    try {
      selectTasks(parseOptions(argv), commands);
      return [];
    } catch (error) {
      return `ws ${argv.join(" ")}: ${messageOf(error)}`;
    }
  });
}

/** With those that the page's own manifests define. */
function tasksFor(page: Page): Command[] {
  const own = blocksIn("yaml", [page]).flatMap(({ text }) =>
    Object.keys(parse(text).sourceDependencyTasks ?? {}),
  );
  return [...builtIn, ...own.map((name) => ({ name }) as Command)];
}

test.for(pages)("$path names real tasks and options", (page) => {
  const typed = [
    ...blocksIn("sh", [page]).flatMap(({ text }) => text.split("\n")),
    ...blocksIn("console", [page]).flatMap((block) => stepsOf(block).map((it) => it.command)),
  ];
  const tasks = tasksFor(page);
  // A sentence may name a task without its arguments.
  const lenient = tasks.map((it) => ({ ...it, args: it.args && { ...it.args, least: 0 } }));
  expect([...problemsIn(typed, tasks), ...problemsIn(codeSpans(page), lenient)]).toEqual([]);
});

test("so do the examples in the help", () => {
  const examples = builtIn.flatMap(({ examples = [] }) => examples);
  expect(examples.filter((it) => invocationsIn(it).length !== 1)).toEqual([]);
  expect(problemsIn(examples, builtIn)).toEqual([]);
});

test.for([
  "ws fecth",
  "cd app && ./wsw fetch --lokced # in CI",
  'eval "$(ws env --repair)"',
  "WS_HOME=x ws promote --to R",
])("the check refuses %s", (line) => {
  expect(problemsIn([line], builtIn)).toHaveLength(1);
});

test("the manual mentions every task and option", () => {
  const code = pages.flatMap((page) => [...codeSpans(page), ...page.blocks.map((it) => it.text)]);
  const words = new Set(code.join(" ").split(/[^\w-]+/));
  const flags = [...GLOBAL_OPTIONS, ...Object.values(TASK_OPTIONS)].map(([flags]) =>
    (flags.match(/--?[\w-]+/g) ?? []).map((flag) => (flag === "-P" ? "-Pname" : flag)),
  );
  const names = builtIn.flatMap(({ name, aliases = [] }) => [name, ...aliases].map((it) => [it]));
  expect([...names, ...flags].filter((ways) => !ways.some((it) => words.has(it)))).toEqual([]);
});
