// Random graphs: the files of their repositories, and what a project asks of them. Each graph has
// groups of its own, so that all can share the repositories and one run of Gradle.
import { Dice } from "../support/dice.ts";
import {
  CONFIGURATIONS,
  type Family,
  randomDescriptor,
  randomSelector,
} from "./ivy-descriptors.ts";

export interface Declared {
  readonly notation: string;
  readonly configuration: string;
  readonly transitive: boolean;
  readonly exclude: readonly string[];
}

export interface Graph {
  readonly name: string;
  readonly dependencies: readonly Declared[];
  readonly failOnConflict: boolean;
  readonly force: readonly string[];
  readonly exclude: readonly string[];
  readonly substitute: Readonly<Record<string, string>>;
}

export interface Sample {
  readonly graph: Graph;
  /** By their paths below the folder that holds the repositories. */
  readonly files: ReadonlyMap<string, string>;
}

export const PATTERNS = {
  ivy: [
    "[organisation]/[module]/[revision]/ivy-[revision].xml",
    "[organisation]/[module]-ivys/[revision].xml",
  ],
  artifact: ["[organisation]/[module]/[revision]/[artifact]-[revision](-[classifier]).[ext]"],
};

const NAMES = ["ash", "aspen", "beech", "birch", "cedar", "elm", "fir", "oak", "pine"];
const NUMBERED = ["1.0", "1.0.1", "1.2", "1.10", "2.0", "2.0.1", "2.1", "3"];
const QUALIFIED = [
  "2.0-dev",
  "2.0b",
  "2.0-beta2",
  "2.0-beta10",
  "2.0-RC1",
  "2.0-final",
  "2.0-2",
  "2.0",
];
const MIXED = [...NUMBERED, "1.10a", "2.0-RC1", "2.0-2", "2.1_3", "3-SNAPSHOT"];

function randomFamily(dice: Dice, graph: string, word: string): Family {
  const home = dice.pick<Family["home"]>(
    dice.chance(0.12)
      ? ["no descriptor", "flat folder"]
      : ["plain", "plain", "plain", "second pattern", "m2compatible"],
  );
  const isBare = home === "no descriptor" || home === "flat folder";
  const further = isBare ? [] : dice.some(CONFIGURATIONS.slice(1), 0, 5);
  return {
    group: `${graph}.${dice.pick(["core", "core", "extra"])}`,
    // A flat folder knows no groups.
    name: home === "flat folder" ? `${word}_${graph}` : word,
    versions: dice.some(
      dice.pick([NUMBERED, NUMBERED, NUMBERED, NUMBERED, QUALIFIED, MIXED]),
      1,
      3,
    ),
    configurations: ["default", ...further],
    home,
  };
}

function pathOf({ group, name, home }: Family, version: string): string {
  return {
    plain: `first/${group}/${name}/${version}/ivy-${version}.xml`,
    "second pattern": `first/${group}/${name}-ivys/${version}.xml`,
    m2compatible: `m2/${group.replace(".", "/")}/${name}/${version}/ivy-${version}.xml`,
    "no descriptor": `first/${group}/${name}/${version}/${name}-${version}.jar`,
    "flat folder": `flat/${name}-${version}.jar`,
  }[home];
}

function randomFiles(dice: Dice, all: readonly Family[], hasCircles: boolean): Map<string, string> {
  const files = new Map<string, string>();
  for (const [index, self] of all.entries()) {
    const context = { dice, self, all, hasCircles, others: all.slice(index + 1) };
    for (const version of self.versions) {
      const path = pathOf(self, version);
      if (path.endsWith(".jar")) {
        files.set(path, "no descriptor");
        continue;
      }
      const parent = dice.maybe(0.1, () => ({ ...self, name: `${self.name}-parent` }));
      if (parent) {
        files.set(pathOf(parent, version), randomDescriptor({ ...context, self: parent }, version));
      }
      files.set(path, randomDescriptor(context, version, parent?.name));
    }
  }
  return files;
}

function randomDeclared(dice: Dice, target: Family, all: readonly Family[]): Declared {
  const canChoose = target.home !== "no descriptor" && target.home !== "flat folder";
  const suffix = canChoose && dice.chance(0.1) ? dice.pick([":x64", "@zip", ":x64@zip"]) : "";
  return {
    notation: `${keyOf(target)}:${randomSelector(dice, target)}${suffix}`,
    configuration: dice.pick(target.configurations),
    transitive: dice.chance(0.93),
    exclude: dice.chance(0.2) ? [randomExclusion(dice, all)] : [],
  };
}

function keyOf({ group, name }: Family): string {
  return `${group}:${name}`;
}

function randomExclusion(dice: Dice, all: readonly Family[]): string {
  const { group, name } = dice.pick(all);
  return dice.pick([`${group}:${name}`, `${group}:${name}`, `*:${name}`, `${group}:*`]);
}

function randomSubstitution(dice: Dice, all: readonly Family[]): Record<string, string> {
  const from = dice.pick(all);
  const fits = (to: Family) => from.configurations.every((it) => to.configurations.includes(it));
  const to = dice.pick(all.slice(all.indexOf(from)).filter(fits));
  const key = dice.chance(0.3) ? `${keyOf(from)}:${dice.pick(from.versions)}` : keyOf(from);
  return { [key]: `${keyOf(to)}:${dice.pick(to.versions)}` };
}

export function randomSample(seed: string, index: number): Sample {
  const dice = new Dice(`${seed}/${index}`);
  const name = `g${index}`;
  const all = dice.some(NAMES, 4, NAMES.length).map((word) => randomFamily(dice, name, word));
  const hasCircles = dice.chance(0.25);
  const files = randomFiles(dice, all, hasCircles);
  // ws starts afresh for each graph, and would list the shared flat folder every time.
  for (const [path, text] of [...files]) {
    if (path.startsWith("flat/")) files.set(`projects/${name}/${path}`, text);
  }
  const declared = dice.some(all.slice(0, 4), 2, 3);
  const forced = dice.chance(0.2) ? dice.some(all, 1, 2) : [];
  const graph = {
    name,
    dependencies: declared.map((target) => randomDeclared(dice, target, all)),
    failOnConflict: dice.chance(0.08),
    force: forced.map((family) => `${keyOf(family)}:${dice.pick(family.versions)}`),
    exclude: dice.chance(0.1) ? [randomExclusion(dice, all)] : [],
    substitute: dice.chance(0.12) ? randomSubstitution(dice, all) : {},
  };
  return { graph, files };
}
