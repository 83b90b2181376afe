/** The repository that a word on the command line or in a rule means. */

import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Project } from "../model/project.ts";
import { isRemote, plainRepository, type RepositorySpec } from "../model/repository-spec.ts";
import { hasPassword, originOf } from "../model/source.ts";
import { WsError } from "../platform/error.ts";
import { isFolder } from "../platform/fs/files.ts";
import { expandHome } from "../platform/fs/home.ts";
import { suggest } from "../platform/text/wording.ts";

function locationOf(word: string, dir: string): string {
  if (hasPassword(word))
    throw new WsError("usage.option", "a repository's URL must not hold a login", {
      hint: "list it under `repositories`, with `credentials: NAME`",
    });
  if (/^file:\//i.test(word) && URL.canParse(word)) return resolve(fileURLToPath(word));
  if (!isRemote(word) || !URL.canParse(word)) return resolve(dir, expandHome(word));
  const { origin, pathname } = new URL(word);
  return origin + pathname.replace(/\/+$/, "");
}

/** One that the manifest does not list may be of either kind, so there are two answers. */
export function repositoriesCalled(
  word: string,
  dir: string,
  { repositories, publishing }: Project,
): [RepositorySpec, ...RepositorySpec[]] {
  const known = [...(publishing?.repositories ?? []), ...repositories].filter(
    ({ kind }) => kind !== "flatDir",
  );
  const location = locationOf(word, dir);
  const listed =
    known.find(({ name }) => name === word) ?? known.find((it) => it.location === location);
  if (listed) return [listed];
  if (!/[/\\]/.test(word) && !isFolder(location)) {
    const names = known.flatMap(({ name }) => name ?? []);
    throw new WsError("usage.option", `there is no repository "${word}"`, {
      hint: names.length > 0 ? suggest(word, names) : `for a new folder, write ./${word}`,
    });
  }
  const { credentials } =
    known.find((it) => isRemote(location) && originOf(it.location) === originOf(location)) ?? {};
  return [
    { ...plainRepository("ivy", location), credentials },
    { ...plainRepository("maven", location), credentials },
  ];
}
