// Random multi-project builds, whose files serve both Gradle and ws.
import { Dice } from "../support/dice.ts";
import { CONFIGURATIONS, notation } from "./builds-dependencies.ts";
import { randomLayout } from "./builds-layout.ts";
import { repositoryUrl } from "./builds-modules.ts";
import {
  addToProperties,
  DEFINED,
  type Invocation,
  randomInvocation,
  randomValue,
} from "./builds-properties.ts";
import { block, type Draft, laterMembers, type Scope, weighted } from "./builds-scope.ts";
import { bodyFor, crossConfiguration, randomStatement, sharedTask } from "./builds-statements.ts";

export interface Build extends Invocation {
  /** By path. The root project is in `app`, and the user's own files are in `gradle-home`. */
  readonly files: Readonly<Record<string, string>>;
}

/** Code that ws does not evaluate, and that in Gradle changes what is compared. */
export const BEYOND_WS = [
  "class Stamp { static void on(Project p) { p.version = '99' } }\nStamp.on(project)",
  "class Stamp { Stamp(p) { p.group = 'stamped' } }\nsubprojects.each { new Stamp(it) }",
  "class Stamp implements Plugin<Project> { void apply(Project p) { p.version = '99' } }\n" +
    "apply plugin: Stamp",
  "class Adder { def to(handler) { handler.add('tools', 'org.fork:fastlog:4') } }\n" +
    "new Adder().to(dependencies)",
  "class Box { def held; def poke() { held[0].status = 'beta' } }\n" +
    "def box = new Box(held: [project])\nbox.poke()",
  "class Runner { static void run(Closure c) { c() } }\nRunner.run { version = '99' }",
  "if (Runtime.runtime.availableProcessors() > 0) { version = '99' }",
  "if (java.nio.charset.Charset.isSupported('UTF-8')) { subprojects { status = 'beta' } }",
  "version = java.util.UUID.nameUUIDFromBytes('a'.bytes).toString()",
  "Eval.x(project, 'x.version = \"99\"')",
  "task stamp { project.version = '99' }",
  "try { Integer.parseInt('x') } catch (NumberFormatException e) { version = '99' }",
];

/** Mistakes that make Gradle refuse a build, or one configuration of it. */
const MISTAKES = [
  'version = "1.${undefinedProperty}"',
  "dependencies { undefinedConfiguration 'org.base:log:1.0' }",
  "project(':absent') { version = '1' }",
  "dependencies { compile 'org.base:absent:1' }",
];

/** Defines a function or closure in the root's script, and notes how to call it. */
function randomHelper(root: Scope): string {
  const { draft } = root;
  const { dice, members, helpers } = draft;
  const name = `helper${draft.serial()}`;
  const define = (parameters: string[], body: string[], call: (project: string) => string) => {
    helpers.push(call);
    const list = parameters.join(dice.pick([", ", ",\n        "]));
    if (dice.chance(0.5)) return block(`${dice.pick(["def", "void"])} ${name}(${list})`, body);
    if (dice.chance(0.5)) return block(`ext.${name} =`, body, list);
    return block("ext", [block(`${name} =`, body, list)]);
  };
  const to = () => dice.pick(CONFIGURATIONS);
  const inner = { ...root, depth: 1 };
  return weighted(dice, [
    [
      3,
      () => define(["Project target"], bodyFor(inner, members, "target"), (it) => `${name}(${it})`),
    ],
    // Whoever calls it, its body belongs to the root.
    [1, () => define([], bodyFor(inner, root.targets), () => `${name}()`)],
    [
      1,
      () =>
        define(
          ["DependencyHandler handler", "String configuration", "boolean deep = true"],
          [`handler.add(configuration, ${notation(root)}) { transitive = deep }`],
          (it) => `${name}(${it}.dependencies, '${to()}'${dice.pick(["", ", false"])})`,
        ),
    ],
    [
      1,
      () =>
        define(
          ["ConfigurationContainer container", "List<String> parents"],
          [`parents.each { container.maybeCreate('${name}All').extendsFrom(container[it]) }`],
          (it) => `${name}(${it}.configurations, ['compile', 'testing'])`,
        ),
    ],
  ]);
}

/** Gives every project a repository, and the configurations and properties that scripts use. */
function prelude(draft: Draft): string[] {
  const { dice } = draft;
  const url = `url ${repositoryUrl("main")}`;
  const common = [
    dice.pick([`repositories.ivy { ${url} }`, `repositories { ivy { ${url} } }`]),
    block("configurations", [
      ...CONFIGURATIONS,
      ...(dice.chance(0.7) ? ["runtime.extendsFrom compile"] : []),
      `create('default').extendsFrom ${dice.pick(["compile", "runtime"])}`,
    ]),
  ];
  const defaults = DEFINED.flatMap((name) => {
    const value = randomValue(draft, name);
    if (dice.chance(0.3)) return `ext.${name} = '${value}'`;
    if (dice.chance(0.6)) return `if (!hasProperty('${name}')) ext.${name} = '${value}'`;
    addToProperties(draft, "app", `${name}=${value}`);
    return [];
  });
  return [
    "gplugins.apply()",
    "dependenciesSettings.defaultFailOnVersionConflict = false",
    ...defaults,
    ...(dice.chance(0.8)
      ? [block("allprojects", common)]
      : [...common, block("subprojects", common)]),
  ];
}

function topStatement(scope: Scope): string {
  const { draft, targets } = scope;
  const { dice } = draft;
  const isRoot = targets[0].path === ":";
  const later = laterMembers(scope);
  return weighted(dice, [
    [isRoot ? 12 : 24, () => randomStatement(scope)],
    [isRoot ? 14 : 1, () => crossConfiguration(scope)],
    [isRoot ? 2 : 1, () => block("gradle.projectsEvaluated", bodyFor(scope, targets))],
    [later.length > 0 ? 2 : 0, () => `evaluationDependsOn('${dice.pick(later).path}')`],
    [isRoot ? 1 : 0, () => "evaluationDependsOnChildren()"],
    [isRoot ? 1 : 0, () => sharedTask(scope)],
  ]);
}

/** A build whose root script ends with `ending`. One whose ending must count is kept `quiet`. */
function generate(dice: Dice, ending: string | undefined, quiet = false): Build {
  const { members, settings } = randomLayout(dice);
  const files: Record<string, string> = { "app/settings.gradle": `${settings}\n` };
  let count = 0;
  const draft: Draft = { dice, members, files, helpers: [], serial: () => ++count };
  const invocation = randomInvocation(draft);
  const [root, ...others] = members.map((it) => ({ draft, prefix: "", targets: [it], depth: 0 }));
  const script = [
    ...prelude(draft),
    ...dice.several(0, 2, () => randomHelper(root)),
    ...dice.several(quiet ? 0 : 2, quiet ? 0 : 5, () => topStatement(root)),
    ending ?? "",
  ];
  files["app/build.gradle"] = `${script.join("\n").trimEnd()}\n`;
  for (const scope of others) {
    const { dir, script: file } = scope.targets[0];
    if (file !== "build.gradle" && dice.chance(0.4)) {
      files[`${dir}/build.gradle`] = "version = 'of-an-unused-script'\n";
    }
    if (quiet || dice.chance(0.25)) files[`${dir}/README.txt`] = "This project has no script.\n";
    else files[`${dir}/${file}`] = `${dice.several(1, 4, () => topStatement(scope)).join("\n")}\n`;
  }
  return { ...invocation, files };
}

/** Of a hundred builds, one holds code that is beyond ws, and about three hold a mistake. */
export function randomBuild(seed: string, index: number): Build {
  const dice = new Dice(`builds/${seed}/${index}`);
  if (index % 100 === 99) return generate(dice, dice.pick(BEYOND_WS), true);
  return generate(
    dice,
    dice.maybe(0.03, () => dice.pick(MISTAKES)),
  );
}

/** A build in which no later statement undoes what `code` does. */
export function buildEndingWith(seed: string, code: string): Build {
  return generate(new Dice(`builds/${seed}`), code, true);
}
