import type { Command, TaskGroup } from "./command.ts";
import { BUILD_COMMANDS } from "./commands/build.ts";
import { CACHE_COMMAND } from "./commands/cache.ts";
import { EXEC_COMMAND } from "./commands/exec.ts";
import { FETCH_COMMANDS } from "./commands/fetch.ts";
import { INSPECT_COMMANDS } from "./commands/inspect.ts";
import { RELEASE_COMMANDS } from "./commands/release.ts";
import { REPOSITORY_COMMANDS } from "./commands/repositories.ts";
import { SET_UP_COMMANDS } from "./commands/setup.ts";
import { taskLines } from "./render/help.ts";

const tasks: Command = {
  name: "tasks",
  summary: "List the tasks",
  run: async ({ groups }) => ({
    json: {
      tasks: groups.flatMap(({ title, commands }) =>
        commands.map(({ name, aliases = [], summary }) => ({
          name,
          aliases,
          area: title,
          summary,
        })),
      ),
    },
    lines: (paint) => taskLines(groups, paint),
  }),
};

export const TASK_GROUPS: readonly TaskGroup[] = [
  { title: "Fetch", commands: FETCH_COMMANDS },
  { title: "Look", commands: [tasks, ...INSPECT_COMMANDS] },
  { title: "Build", commands: [...BUILD_COMMANDS, EXEC_COMMAND] },
  { title: "Release", commands: [...RELEASE_COMMANDS, ...REPOSITORY_COMMANDS] },
  { title: "Set up", commands: [...SET_UP_COMMANDS, CACHE_COMMAND] },
];
