/** Keeps the components with `publish: false` out of a release. */
import { isPublished } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import type { Binary, Library } from "../graph/library.ts";
import type { Planned } from "../plan/builder.ts";

/**
 * A library of headers leaves nothing of itself that its user's users need, if the user keeps it
 * to itself. What it needs in turn is then declared by the same project, or not at all.
 */
function isAbsorbed(used: Binary, user: Binary, isShown: boolean): boolean {
  const bringsOthers = used.project !== user.project && used.dependencies.length > 0;
  return used.linkage === "headers" && !isShown && !bringsOthers;
}

/** Puts what an absorbed library needs in its place. `isShown` if the user passes them on. */
function publishedAmong(
  libraries: readonly Library[],
  isShown: boolean,
  user: Binary,
  all: readonly Binary[],
): Library[] {
  return libraries.flatMap((library) => {
    const used = all.find((it) => it.library === library && !isPublished(it.component));
    if (!used) return [library];
    if (isAbsorbed(used, user, isShown)) return publishedAmong(used.dependencies, false, user, all);
    const [name, needed] = [user.component.name, used.component.name];
    const message = `${name} is published, but needs ${needed}, which has publish: false`;
    throw new WsError("manifest.native", message, {
      position: user.component.position,
      hint: `publish ${needed} too, or give ${name} publish: false`,
    });
  });
}

/** The binary as the release describes it. Throws if it needs one that is not published. */
export function asPublished(binary: Binary, all: readonly Binary[]): Binary {
  const { library, linkage } = binary;
  const api = publishedAmong(library.api, linkage !== "executable", binary, all);
  const isShown = linkage === "headers" || library.swift !== undefined;
  const implementation = publishedAmong(library.implementation, isShown, binary, all);
  return { ...binary, library: { ...library, api, implementation } };
}

/** To be called before a build that would be in vain. */
export function checkPublishedNeeds(project: Project, planned: readonly Planned[]): void {
  for (const {
    generator: { binaries },
    variant,
  } of planned)
    for (const it of binaries.of(project, variant.flavor, ["library", "executable"], isPublished))
      asPublished(it, binaries.all);
}
