/** Which folders are subprojects, as far as the manifests of a workspace have been read. */
import type { Project } from "../model/project.ts";
import { isWithin } from "../platform/fs/paths.ts";
import type { SubprojectList } from "./used-subprojects.ts";

export class SubprojectLists {
  readonly #inner: SubprojectList[] = [];
  readonly #used = new Set<string>();

  constructor(private readonly root: SubprojectList) {}

  /** Takes note of a project other than the root. Its list counts only inside its own folder. */
  add({ dir, subprojects, projectDependencies }: Project): void {
    const inside = subprojects.filter((it) => isWithin(dir, it));
    if (inside.length > 0) this.#inner.push({ dir, subprojects: inside });
    for (const { subproject } of projectDependencies)
      if (subproject && this.#isListed(subproject)) this.#used.add(subproject);
  }

  /** The lists that hold for the project in `dir`, nearest first. */
  around(dir: string): SubprojectList[] {
    const above = this.#inner.filter((it) => it.dir !== dir && isWithin(it.dir, dir));
    return [...above.sort((a, b) => b.dir.length - a.dir.length), this.root];
  }

  /** All of the root's, and of other projects' those that are used. It may grow meanwhile. */
  *[Symbol.iterator](): Generator<string> {
    const given = new Set(this.root.subprojects);
    yield* given;
    for (;;) {
      const [next] = [...this.#used].filter((it) => !given.has(it)).sort();
      if (next === undefined) return;
      given.add(next);
      yield next;
    }
  }

  #isListed(dir: string): boolean {
    return this.#inner.some(({ subprojects }) => subprojects.includes(dir));
  }
}
