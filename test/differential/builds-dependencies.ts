// Random statements about dependencies, configurations and resolution rules.
import type { Dice } from "../support/dice.ts";
import { RANGE, repositoryUrl, SDK, VERSIONS } from "./builds-modules.ts";
import { readDefined, VERSION_PROPERTIES } from "./builds-properties.ts";
import { block, projectOf, type Scope, weighted, withLaterProject } from "./builds-scope.ts";

/** Every project has these, and `default`. */
export const CONFIGURATIONS = ["compile", "runtime", "testing", "tools"];

const MODULES = Object.keys(VERSIONS);
const CONTESTED = MODULES.filter((module) => VERSIONS[module].length > 1);
const TRANSITIVE = ["org.media:image", "org.net:curl", "org.app:viewer", "org.media:png"];

/** Of two client modules with one name Gradle takes the first, so each name has one text. */
const CLIENT_MODULES = [
  "module('org.kit:audio:1') { dependency 'org.net:curl:1.8' }",
  block("module('org.kit:video:1')", [
    "dependency('org.media:image:1.0') { transitive = false }",
    "dependencies 'org.base:simd:1.0', 'org.net:ssl:3.0'",
  ]),
];

function fixedId(dice: Dice, module: string): string {
  return `${module}:${dice.pick(VERSIONS[module])}`;
}

export function notation(scope: Scope, module = scope.draft.dice.pick(MODULES)): string {
  const { dice } = scope.draft;
  const property = VERSION_PROPERTIES[module];
  if (property && dice.chance(0.6)) return `"${module}:\${${readDefined(scope, property)}}"`;
  if (dice.chance(0.25)) return `'${module}:${dice.pick(["1.+", "1.+", "+", "latest.release"])}'`;
  return `'${fixedId(dice, module)}'`;
}

function mapNotation(id: string): string {
  const [group, name, version] = id.split(":");
  return `group: '${group}', name: '${name}', version: '${version}'`;
}

function exclusion(dice: Dice): string {
  const module = dice.pick([...CONTESTED, "org.base:log", "org.base:simd", "org.net:curl"]);
  const [group, name] = module.split(":");
  const keys = [`module: '${name}'`, `group: '${group}'`, `group: '${group}', module: '${name}'`];
  return `exclude ${dice.pick(keys)}`;
}

function declaration(scope: Scope): string {
  const { dice } = scope.draft;
  const to = dice.pick(["compile", ...CONFIGURATIONS]);
  const deep = dice.pick(TRANSITIVE);
  const contested = dice.pick(CONTESTED);
  const target = dice.pick(SDK.configurations);
  const optioned = (option: string) => block(`${to}(${notation(scope, deep)})`, [option]);
  const onProject = (path: string) =>
    dice.pick([
      `${to} project('${path}')`,
      `${to} project('${path}')`,
      `${to} project(path: '${path}', configuration: '${dice.pick(["compile", "runtime"])}')`,
      `${to}(project('${path}')) { ${dice.pick(["transitive = false", exclusion(dice)])} }`,
    ]);
  return weighted(dice, [
    [8, () => `${to} ${notation(scope)}`],
    [4, () => `${to} ${notation(scope, contested)}`],
    [1, () => `${to} ${notation(scope)}, ${notation(scope)}`],
    [1, () => `add('${to}', ${notation(scope)})`],
    [2, () => `${to} ${mapNotation(fixedId(dice, dice.pick(MODULES)))}`],
    [1, () => `${to} ${mapNotation(fixedId(dice, deep))}, transitive: false`],
    [2, () => `${to} ${mapNotation(SDK.id)}, configuration: '${target}'`],
    [1, () => `${to}('${SDK.id}') { targetConfiguration = '${target}' }`],
    [1, () => `${to} '${RANGE}'`],
    [2, () => optioned("transitive = false")],
    [3, () => optioned(exclusion(dice))],
    // Always the same version: between two that are forced, the order of the graph decides.
    [2, () => `${to}('${contested}:${VERSIONS[contested][0]}') { force = true }`],
    [1, () => optioned(`artifact { name = '${deep.split(":")[1]}'; type = 'zip' }`)],
    [1, () => `${to} '${fixedId(dice, deep)}@zip'`],
    [1, () => `${to} files('libs/vendor.zip')`],
    [1, () => `${to} ${dice.pick(CLIENT_MODULES)}`],
    [5, () => withLaterProject(scope, onProject)],
  ]);
}

export function dependenciesStatement(scope: Scope): string {
  const { draft, prefix } = scope;
  const { dice } = draft;
  if (dice.chance(0.1)) {
    return `${prefix}dependencies.add('${dice.pick(CONFIGURATIONS)}', ${notation(scope)})`;
  }
  return block(
    `${prefix}dependencies`,
    dice.several(1, 3, () => declaration(scope)),
  );
}

function resolutionRule(scope: Scope): string {
  const { dice } = scope.draft;
  const module = dice.pick(CONTESTED);
  const id = fixedId(dice, module);
  const [group, name, version] = id.split(":");
  const substitute = (from: string, to: string) =>
    block("resolutionStrategy.dependencySubstitution", [`substitute module('${from}') with ${to}`]);
  const eachDependency = (condition: string, action: string) =>
    block(
      "resolutionStrategy.eachDependency",
      [block(`if (details.requested.${condition})`, [`details.${action}`])],
      dice.pick(["details", "DependencyResolveDetails details"]),
    );
  const toProject = (path: string) =>
    substitute(dice.pick(["org.test:check", "org.base:simd"]), `project('${path}')`);
  return weighted(dice, [
    [3, () => `resolutionStrategy.force '${id}'`],
    [1, () => `resolutionStrategy { force "${module}:\${'${version}'}" }`],
    [1, () => `resolutionStrategy.forcedModules = ['${id}']`],
    [1, () => `resolutionStrategy.force "org.base:zlib:\${${projectOf(scope)}.zlibVersion}"`],
    [2, () => eachDependency(`name == '${name}'`, `useVersion '${version}'`)],
    [1, () => eachDependency("name == 'zlib'", `useVersion ${projectOf(scope)}.zlibVersion`)],
    [
      1,
      () =>
        eachDependency(
          `group == '${group}' && details.requested.name == '${name}'`,
          `useTarget '${id}'`,
        ),
    ],
    [1, () => eachDependency("name == 'log'", "useTarget 'org.fork:fastlog:4'")],
    [1, () => substitute("org.base:log", "module('org.fork:fastlog:4')")],
    [2, () => substitute(dice.pick([module, fixedId(dice, module)]), `module('${id}')`)],
    [2, () => withLaterProject(scope, toProject)],
    [2, () => exclusion(dice)],
  ]);
}

export function configurationsStatement(scope: Scope): string {
  const { draft, prefix } = scope;
  const { dice } = draft;
  const all = `${prefix}configurations`;
  const one = dice.pick(CONFIGURATIONS);
  const [child, parent] = dice.pick([
    ["runtime", "compile"],
    ["testing", "compile"],
    ["testing", "runtime"],
  ]);
  const rule = () => [resolutionRule(scope)];
  const added = `extra${draft.serial()}`;
  // Gradle adds defaults when it first resolves a configuration. Nothing extends or maps to
  // `tools`, so the order in which configurations are resolved does not matter.
  const defaults = () =>
    block(
      `${all}.tools.defaultDependencies`,
      [`defaults.add(${projectOf(scope)}.dependencies.create(${notation(scope)}))`],
      "defaults",
    );
  return weighted(dice, [
    [5, () => block(`${all}.all`, rule())],
    [3, () => block(`${all}.${one}`, rule())],
    [2, () => block(all, [block(one, rule())])],
    [1, () => `${all}.${one}.resolutionStrategy.force '${fixedId(dice, dice.pick(CONTESTED))}'`],
    [1, () => `${all}.${one}.${exclusion(dice)}`],
    [1, () => `${all}.${one}.transitive = false`],
    [1, () => `${all}.${child}.extendsFrom ${all}.${parent}`],
    [1, () => block(all, [`${child}.extendsFrom ${parent}`])],
    [1, () => `${all}.maybeCreate('${added}').extendsFrom(${all}.${parent})`],
    [2, defaults],
    [1, () => `${prefix}repositories { ivy { url ${repositoryUrl("nightly")} } }`],
  ]);
}
