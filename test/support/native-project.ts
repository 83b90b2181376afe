// Tiny C projects, and what a user sees of building them. They include no standard header, which
// would take longer to compile than all the rest.
import { stringify } from "yaml";
import type { Folder } from "./folder.ts";
import type { Workspace } from "./workspace.ts";

export async function writeFiles(folder: Folder, files: Record<string, string>): Promise<void> {
  for (const [file, text] of Object.entries(files)) await folder.write(file, `${text}\n`);
}

/** The source of a program that prints integer expressions, with spaces between them. */
export function printing(expressions: string | string[], ...firstLines: string[]): string {
  const values = [expressions].flat();
  const format = values.map(() => "%d").join(" ");
  return [
    ...firstLines,
    "int printf(const char *, ...);",
    `int main(void) { printf("${format}\\n", ${values.join(", ")}); return 0; }`,
  ].join("\n");
}

/** A library in Gradle's layout. Its one function has its name, and returns the expression. */
export function library(name: string, expression: string, ...firstLines: string[]) {
  const definition = `int ${name}(void) { return ${expression}; }`;
  return {
    [`src/${name}/headers/${name}.h`]: `int ${name}(void);`,
    [`src/${name}/c/${name}.c`]: [...firstLines, definition].join("\n"),
  };
}

/** The ws.yaml of `org:<name>:1.0`, which fetches from a repository and publishes to it. */
export function moduleManifest(name: string, repository: Folder, blocks: object) {
  const repositories = [{ ivy: repository.dir }];
  const identity = { group: "org", name, version: "1.0" };
  const manifest = { ...identity, repositories, publishPackages: { repositories }, ...blocks };
  return { "ws.yaml": stringify(manifest, { aliasDuplicateObjects: false }) };
}

/** Writes such a module with its files beside the workspace, publishes it, and gives its folder. */
export async function publishModule(
  beside: Workspace,
  repository: Folder,
  name: string,
  blocks: object,
  files: Record<string, string>,
): Promise<Workspace> {
  const project = await beside.another({ name });
  await writeFiles(project, { ...moduleManifest(name, repository, blocks), ...files });
  await project.ok("publish");
  return project;
}

/** What the program prints under `ws run`. */
export async function printed(workspace: Workspace, ...args: string[]): Promise<string> {
  return (await workspace.ok("run", ...args)).stdout.trim();
}

/** Runs `ws build`, and gives the sorted names of the sources in the commands that it ran. */
export async function compiledByBuild(workspace: Workspace): Promise<string[]> {
  const { stderr } = await workspace.ok("build", "--info");
  const commands = stderr.match(/^\[\d+\/\d+\] .*/gm) ?? [];
  const names = commands.flatMap(
    (it) => it.match(/(?<![.\w])\w+\.(c|cpp|s|S)(?=['"\s]|\.o\.s|$)/g) ?? [],
  );
  return [...new Set(names)].sort();
}
