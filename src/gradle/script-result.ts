import type { Script } from "../manifest/script.ts";
import { toPlain } from "../manifest/tree.ts";
import { UNSPECIFIED } from "../model/project.ts";
import { LOOKS_SECRET } from "../model/secret.ts";
import { distinctBy } from "../platform/collections.ts";
import { STARTING_VALUES, usualGroupOf } from "./dsl/project.ts";
import type { GradleProject } from "./gradle-project.ts";
import type { BuildProperties } from "./properties.ts";

/** A finished project, as the manifest loader and `migrate` need it. */
export function scriptOf(
  project: GradleProject,
  properties: BuildProperties,
  skipped: readonly string[],
): Script {
  const { draft, dir, files, world, logins, unsupported } = project;
  const referring = draft.toTree("references", dir);
  const written = JSON.stringify(toPlain(referring));
  const isReferredTo = (name: string): boolean => written.includes(`\${${name}`);
  const referred = [...properties.values].filter(([name]) => isReferredTo(name));
  const isPersonal = (name: string): boolean =>
    LOOKS_SECRET.test(name) || /user(name)?$/i.test(name);
  return {
    tree: draft.toTree("values", dir),
    referring,
    defaults: Object.fromEntries(
      Object.entries({ group: usualGroupOf(project), version: UNSPECIFIED }).filter(
        ([key]) => project.parent && draft.get(key) === null,
      ),
    ),
    logins: [...logins].map(([name, login]) => ({ name, ...login })),
    unsupported: distinctBy(unsupported, (it) => JSON.stringify([it.step, it.position])),
    skipped,
    properties: new Map(referred.map(([name]) => [name, files.properties.get(name)])),
    values: Object.fromEntries(referred.filter(([name]) => name !== "version" && name !== "group")),
    fixed: [...world.read].filter(
      (name) => !isPersonal(name) && !isReferredTo(name) && !STARTING_VALUES.includes(name),
    ),
  };
}
