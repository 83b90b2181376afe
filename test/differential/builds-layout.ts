// The projects of a generated build, and the settings.gradle that makes them.
import type { Dice } from "../support/dice.ts";
import type { Member } from "./builds-scope.ts";

const NAMES = ["core", "gui", "io", "net", "render", "util"];

interface Included extends Member {
  /** Its path before any renaming. */
  readonly includedAs: string;
  /** The statements of settings.gradle that change it. */
  readonly changes: readonly string[];
}

function randomMember(dice: Dice, word: string, parent: Included | undefined): Included {
  const includedAs = `${parent?.includedAs ?? ""}:${word}`;
  const descriptor = `${dice.pick(["project", "project", "findProject"])}('${includedAs}')`;
  const changes: string[] = [];
  let [name, dir, script] = [word, `app${includedAs.replaceAll(":", "/")}`, "build.gradle"];
  if (dice.chance(0.15)) {
    const moved = dice.pick([`modules/${word}`, `${word}-src`]);
    dir = `app/${moved}`;
    const file = dice.pick(["file(", "new File(settingsDir, ", "new File(rootDir, "]);
    changes.push(`${descriptor}.projectDir = ${file}'${moved}')`);
  }
  if (dice.chance(0.15)) {
    script = dice.pick([`${word}.gradle`, "module.gradle"]);
    changes.push(`${descriptor}.buildFileName = '${script}'`);
  }
  if (dice.chance(0.15)) {
    name = `lib${word}`;
    changes.push(`${descriptor}.name = '${name}'`);
  }
  return { path: `${parent?.path ?? ""}:${name}`, name, dir, script, includedAs, changes };
}

function includes(dice: Dice, included: readonly Included[]): string[] {
  // Including a project includes its parent too.
  const isImplied = ({ includedAs }: Included) =>
    included.some((it) => it.includedAs.startsWith(`${includedAs}:`)) && dice.chance(0.5);
  const paths = included
    .filter((it) => !isImplied(it))
    .map(({ includedAs }) => `'${includedAs.slice(dice.between(0, 1))}'`);
  return dice.pick([
    [`include ${paths.join(", ")}`],
    paths.map((path) => `include ${path}`),
    [`def parts = [${paths.join(", ")}]`, "parts.each { include it }"],
  ]);
}

export function randomLayout(dice: Dice): { members: Member[]; settings: string } {
  const included: Included[] = [];
  for (const word of dice.some(NAMES, 2, 4)) {
    const parent = included.length > 0 && dice.chance(0.3) ? dice.pick(included) : undefined;
    included.push(randomMember(dice, word, parent));
  }
  const name = dice.chance(0.6) ? "product" : "app";
  const settings = [
    ...(name === "app" ? [] : [`rootProject.name = '${name}'`]),
    ...includes(dice, included),
    // Children go first, while the path of their parent is still the one that was included.
    ...[...included].reverse().flatMap(({ changes }) => changes),
  ];
  const root = { path: ":", name, dir: "app", script: "build.gradle" };
  return { members: [root, ...included], settings: settings.join("\n") };
}
