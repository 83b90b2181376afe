// Changes to PATH: a machine that lacks a program, or has a stand-in for one.
import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import type { Environment } from "./process.ts";
import type { Sandbox } from "./sandbox.ts";

/** A PATH with every program but these. */
export async function pathWithout(sandbox: Sandbox, programs: string[]): Promise<Environment> {
  const existing = (process.env.PATH ?? "").split(path.delimiter).filter(existsSync);
  const folders: string[] = [];
  for (const folder of new Set(await Promise.all(existing.map((it) => fs.realpath(it))))) {
    if (!programs.some((program) => existsSync(path.join(folder, program)))) {
      folders.push(folder);
      continue;
    }
    const copy = await sandbox.folder("bin");
    const names = (await fs.readdir(folder)).filter((name) => !programs.includes(name));
    await Promise.all(names.map((name) => fs.symlink(path.join(folder, name), copy.path(name))));
    folders.push(copy.dir);
  }
  return { PATH: folders.join(path.delimiter) };
}

/**
 * A PATH whose `ssh` connects to nothing: it runs the remote command here, in `home`.
 * It appends its arguments to `ssh.log` in the sandbox.
 */
export async function pathWithLocalSsh(sandbox: Sandbox, home: string): Promise<Environment> {
  const folder = await sandbox.folder("bin");
  const script = `#!/bin/sh
    echo "$*" >> '${sandbox.path("ssh.log")}'
    for command; do :; done
    cd '${home}' && exec sh -c "$command"\n`;
  await fs.writeFile(folder.path("ssh"), script, { mode: 0o755 });
  return { PATH: `${folder.dir}${path.delimiter}${process.env.PATH}` };
}
