// Random statements of a build script. They only have to be valid: Gradle says what they mean.
import { configurationsStatement, dependenciesStatement } from "./builds-dependencies.ts";
import { DEFINED, OPTIONAL, randomValue, readWord } from "./builds-properties.ts";
import { block, type Member, projectOf, type Scope, weighted } from "./builds-scope.ts";

const MAX_DEPTH = 3;

function identityStatement(scope: Scope): string {
  const { draft, prefix } = scope;
  const { dice } = draft;
  const key = dice.pick(["version", "version", "version", "group", "group", "status"]);
  const plain = randomValue(draft, key);
  const other = dice.pick(["rootProject", `${prefix}project('${dice.pick(draft.members).path}')`]);
  const computed = key === "status" ? `'${plain}'` : `"${plain}.\${${readWord(scope)}}"`;
  return weighted(dice, [
    [3, () => `${prefix}${key} = '${plain}'`],
    [1, () => `${prefix}${key} '${plain}'`],
    [6, () => `${prefix}${key} = ${computed}`],
    [1, () => `${projectOf(scope)}.${key} = ${computed}`],
    [1, () => `${other}.${key} = ${computed}`],
    [2, () => `${prefix}${key} = ${other}.${key}`],
    [2, () => `${prefix}version = "\${${prefix}version}.${draft.serial()}"`],
  ]);
}

function extStatement(scope: Scope): string {
  const { draft, prefix } = scope;
  const name = draft.dice.pick([...DEFINED, "train"]);
  const value = `'${randomValue(draft, name)}'`;
  return weighted(draft.dice, [
    [3, () => `${prefix}ext.${name} = ${value}`],
    [2, () => block(`${prefix}ext`, [`${name} = ${value}`])],
    [1, () => `${projectOf(scope)}.ext.set('${name}', ${value})`],
    [1, () => `rootProject.${name} = ${value}`],
    [1, () => `${prefix}ext.${OPTIONAL} = '${randomValue(draft, OPTIONAL)}'`],
    [1, () => `${prefix}ext.train = "\${${prefix}train}x"`],
  ]);
}

function harmlessTask({ draft }: Scope): string {
  const name = `chore${draft.serial()}`;
  return draft.dice.pick([
    `task ${name} { doLast { println "\${project.name} \${project.version}" } }`,
    `task ${name} << { println 'done' }`,
    block(`task ${name}(type: Copy)`, ["from 'docs'", 'into "$buildDir/docs"']),
    block(`task ${name}(type: Exec)`, ["description = 'Lists files'", "commandLine 'ls'"]),
    block(`task ${name}(type: Delete)`, ["group = 'Chores'", "delete 'out'"]),
  ]);
}

function condition(scope: Scope): string {
  const { dice, members } = scope.draft;
  const project = projectOf(scope);
  return dice.pick([
    `${project}.name == '${dice.pick(members).name}'`,
    `${project}.path != '${dice.pick(members).path}'`,
    `${project}.hasProperty('${OPTIONAL}')`,
    // Without a prefix and inside a closure, this is Groovy's own method, which asks the closure.
    `${scope.prefix}hasProperty('${OPTIONAL}')`,
    `${project}.version == 'unspecified'`,
    `${project}.status != 'release'`,
    `${project} != rootProject`,
    `${project}.subprojects.isEmpty()`,
    "System.getProperty('site')",
  ]);
}

/** The statements of a block for `targets`, which it knows by `variable` or as its delegate. */
export function bodyFor(scope: Scope, targets: readonly Member[], variable = ""): string[] {
  const inner = { ...scope, targets, prefix: variable && `${variable}.`, depth: scope.depth + 1 };
  return scope.draft.dice.several(1, scope.depth === 0 ? 3 : 2, () => randomStatement(inner));
}

function below({ draft, targets }: Scope): Member[] {
  const isAbove = ({ path }: Member, child: Member) =>
    child.path !== path && child.path.startsWith(path === ":" ? path : `${path}:`);
  return draft.members.filter((child) => targets.some((it) => isAbove(it, child)));
}

/** A block that configures other projects. */
export function crossConfiguration(scope: Scope): string {
  const { draft, prefix, targets } = scope;
  const { dice, members } = draft;
  const variable = `p${draft.serial()}`;
  const one = dice.pick(members.slice(1));
  const some = dice.some(members, 1, 2);
  const list = `[${some.map(({ path }) => `${prefix}project('${path}')`).join(", ")}]`;
  const children = below(scope);
  const delegating = (head: string, to: readonly Member[]) => block(head, bodyFor(scope, to));
  const handing = (head: string, to: readonly Member[]) =>
    block(head, bodyFor(scope, to, variable), dice.pick([variable, `Project ${variable}`]));
  const filtered = `rootProject.subprojects.findAll { it.name != '${one.name}' }`;
  const others = members.slice(1).filter((it) => it !== one);
  const shared = () => `${delegating(`def ${variable} =`, some)}\nconfigure(${list}, ${variable})`;
  const named = () =>
    [`def ${variable} = project('${one.path}')`, ...bodyFor(scope, [one], variable)].join("\n");
  const choices: [number, () => string][] = [
    [3, () => delegating(`${prefix}project('${one.path}')`, [one])],
    [1, named],
    [2, () => delegating(`configure(${list})`, some)],
    [1, () => delegating(`configure(${filtered})`, others)],
    [1, shared],
  ];
  if (children.length > 0) {
    choices.push(
      [3, () => delegating(`${prefix}allprojects`, [...targets, ...children])],
      [4, () => delegating(`${prefix}subprojects`, children)],
      [1, () => handing(`${prefix}subprojects`, children)],
      [2, () => handing(`${prefix}subprojects.each`, children)],
      [1, () => handing(`${prefix}allprojects.each`, [...targets, ...children])],
      [1, () => delegating(`configure(${prefix}subprojects)`, children)],
      [
        1,
        () =>
          block(`for (${variable} in ${prefix}subprojects)`, bodyFor(scope, children, variable)),
      ],
    );
  }
  return weighted(dice, choices);
}

/** A closure for later. Gradle never calls one whose moment has passed. */
function hook(scope: Scope): string {
  const { draft, prefix, targets, depth } = scope;
  const name = depth > 0 && draft.dice.chance(0.35) ? "beforeEvaluate" : "afterEvaluate";
  if (!prefix && draft.dice.chance(0.5)) return block(name, bodyFor(scope, targets));
  const variable = `p${draft.serial()}`;
  return block(prefix + name, bodyFor(scope, targets, variable), variable);
}

function applyFrom(scope: Scope): string {
  const { draft, prefix, targets } = scope;
  const file = `gradle/shared${draft.serial()}.gradle`;
  draft.files[`app/${file}`] = `${bodyFor(scope, targets).join("\n")}\n`;
  const paths = [`"$rootDir/${file}"`, `rootProject.file('${file}')`];
  if (scope.depth === 0) {
    const up = "../".repeat(targets[0].dir.split("/").length - 1);
    paths.push(`'${up}${file}'`);
  }
  return `${prefix}apply from: ${draft.dice.pick(paths)}`;
}

export function randomStatement(scope: Scope): string {
  const { draft, prefix, targets, depth } = scope;
  const { dice, helpers } = draft;
  const nesting = Math.max(0, MAX_DEPTH - 1 - depth);
  const conditional = () =>
    block(`if (${condition(scope)})`, bodyFor(scope, targets, prefix.slice(0, -1)));
  return weighted(dice, [
    [8, () => identityStatement(scope)],
    [4, () => extStatement(scope)],
    [9, () => dependenciesStatement(scope)],
    [5, () => configurationsStatement(scope)],
    [helpers.length > 0 ? 3 : 0, () => dice.pick(helpers)(projectOf(scope))],
    // Deeper down a statement may run twice for one project, and a task's name must be new.
    [depth === 0 ? 2 : 0, () => harmlessTask(scope)],
    [nesting, () => crossConfiguration(scope)],
    [nesting > 0 ? 4 : 0, () => hook(scope)],
    [nesting > 0 ? 2 : 0, conditional],
    [nesting > 0 ? 1 : 0, () => applyFrom(scope)],
  ]);
}

/** A block of the root that gives each subproject a task. */
export function sharedTask(scope: Scope): string {
  return block("subprojects", [harmlessTask(scope)]);
}
