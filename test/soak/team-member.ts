// One of the many who share the cache: chooses a job, repeats it until it is done, checks the result.
import { stringify } from "yaml";
import { Dice } from "../support/dice.ts";
import type { Chaos, Task } from "./chaos.ts";
import {
  type Files,
  flawsInList,
  flawsMeanwhile,
  flawsWhenDone,
  LIBRARIES,
  libraryFiles,
  type Release,
  releaseFiles,
  VERSIONS,
} from "./modules.ts";

export interface World {
  readonly chaos: Chaos;
  /** The URL of the repository of libraries. */
  readonly libraries: string;
  readonly targets: readonly Pick<Release, "kind" | "location" | "folder">[];
  readonly begun: Release[];
  readonly finished: Release[];
}

const isRemote = (location: string) => location.startsWith("http:");
const entryOf = (kind: string, location: string) => ({
  [kind]: location,
  ...(isRemote(location) ? { credentials: "soak" } : {}),
});

export class TeamMember {
  private readonly dice: Dice;
  private readonly dir: string;
  private runs = 0;
  /** What the workspace must hold, if its last fetch finished. */
  private expected: Files | undefined;

  constructor(
    private readonly world: World,
    private readonly name: string,
    private readonly seed: string,
  ) {
    this.dice = new Dice(`${seed}-${name}`);
    this.dir = `${world.chaos.disk.dir}/${name}`;
  }

  async doJob(): Promise<void> {
    const job = this.dice.between(1, 10);
    await (job <= 6 ? this.fetch() : job <= 9 ? this.publish() : this.prune());
  }

  /** Others prune all the while, so this holds not only right after the fetch. */
  checkWorkspace(): void {
    const { chaos } = this.world;
    if (!this.expected) return;
    const found = new Map(chaos.disk.contents(`${this.dir}/workspace`));
    const wrong = Object.entries(this.expected).filter(
      ([file, it]) => !found.get(file)?.equals(it),
    );
    const extra = [...found.keys()].filter(
      (file) =>
        !this.expected?.[file] &&
        !/^ws\.(yaml|lock)$|^dep\/ours\/(ws\.yaml$|build_info\/)/.test(file),
    );
    const files = [...wrong.map(([file]) => file), ...extra];
    if (files.length > 0) chaos.flaws.push(`${this.name}'s workspace is wrong in ${files}`);
    chaos.count("workspaces compared");
  }

  private async fetch(): Promise<void> {
    const { dice, world } = this;
    const dir = `${this.dir}/workspace`;
    this.checkWorkspace();
    this.expected = undefined;
    if (dice.chance(0.3)) world.chaos.disk.remove(dir);

    const expected: Files = {};
    const expect = (folder: string, files: Files) => {
      for (const [file, content] of Object.entries(files)) expected[`${folder}/${file}`] = content;
    };
    const repositories = [entryOf("ivy", world.libraries)];
    const packedDependencies: Record<string, object> = {};
    for (const name of dice.some(LIBRARIES, 1, 3)) {
      const version = dice.pick(VERSIONS);
      const dependency = `org:${name}:${version}`;
      const isFull = dice.chance(0.6);
      const configuration = isFull ? "default->full" : "default";
      const unpackToCache = dice.chance(0.8);
      packedDependencies[`dep/${name}`] = { dependency, configuration, unpackToCache };
      for (const each of [name, `${name}-core`]) expect(`dep/${each}`, libraryFiles(each, version));
      if (!isFull) delete expected[`dep/${name}/lib/library.a`];
    }
    const release: Release | undefined = dice.pick(world.finished);
    if (release) {
      repositories.push(entryOf(release.kind, release.location));
      packedDependencies["dep/ours"] = { dependency: `team:${release.name}:${release.version}` };
      expect("dep/ours", releaseFiles(release));
    }
    world.chaos.disk.write(
      `${dir}/ws.yaml`,
      stringify({ repositories, configurations: { default: {} }, packedDependencies }),
    );

    // Some give up after a fault, and ask the half-made workspace for something else.
    if (!(await this.repeat("fetch", dir, () => dice.chance(0.8)))) return;
    this.expected = expected;
    this.checkWorkspace();
  }

  private async publish(): Promise<void> {
    const { chaos, targets, begun, finished } = this.world;
    const target = this.dice.pick(targets);
    // In a folder, two publish each version, often at once. A server would have to keep them apart.
    const remote = isRemote(target.location);
    const name = `${target.kind}-${remote ? this.name : "shared"}`;
    const earlier = begun.filter((it) => it.name === name).length;
    const release = { ...target, name, version: `1.${remote ? earlier : earlier >> 1}` };
    begun.push(release);

    const dir = `${this.dir}/project`;
    chaos.disk.remove(dir);
    for (const [file, it] of Object.entries(releaseFiles(release))) {
      chaos.disk.write(`${dir}/${file}`, it);
    }
    const manifest = {
      group: "team",
      name,
      version: release.version,
      packageArtifacts: { headers: { include: "include/**" }, binaries: { include: "lib/*" } },
      publishPackages: { repositories: [entryOf(target.kind, target.location)] },
    };
    chaos.disk.write(`${dir}/ws.yaml`, stringify(manifest));

    const inspect = () => chaos.flaws.push(...flawsMeanwhile(release)) === 0;
    if (!(await this.repeat("publish", dir, inspect))) return;
    chaos.flaws.push(...flawsMeanwhile(release));
    if (remote) chaos.flaws.push(...flawsWhenDone(release), ...flawsInList(release));
    finished.push(release);
  }

  private async prune(): Promise<void> {
    const { chaos } = this.world;
    const result = await this.repeat("prune", chaos.disk.dir, () => this.dice.chance(0.7));
    if (/[1-9]\d* (tree|download)/.test(`${result?.stdout}${result?.stderr}`)) {
      chaos.count("prunes that removed something");
    }
  }

  /** Runs the task until it finishes, or until `goesOn` says no after a run that did not. */
  private async repeat(task: Task, dir: string, goesOn: () => boolean) {
    const { chaos } = this.world;
    while (chaos.flaws.length === 0) {
      const result = await chaos.run(task, dir, `${this.seed}-${this.name}-${this.runs++}`);
      if (result || !goesOn()) return result;
    }
    return undefined;
  }
}
