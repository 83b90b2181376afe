// Random ivy.xml files. Nearly all that they name exists, so that few graphs fail.
import { existsSync } from "node:fs";
import type { Dice } from "../support/dice.ts";

/** A module in all its versions. */
export interface Family {
  readonly group: string;
  readonly name: string;
  readonly versions: readonly string[];
  /** Every version has these. `secret` is private. */
  readonly configurations: readonly string[];
  readonly home: "plain" | "second pattern" | "m2compatible" | "no descriptor" | "flat folder";
}

export interface Context {
  readonly dice: Dice;
  readonly self: Family;
  /** Those that it may depend on. */
  readonly others: readonly Family[];
  readonly all: readonly Family[];
  /** Then only the manifest excludes: on a cycle of exclusions Gradle's time grows without bound. */
  readonly hasCircles: boolean;
}

export const CONFIGURATIONS = ["default", "api", "run", "docs", "secret"];

/** Debian's Gradle needs this library for the glob matcher, and does not depend on it. */
export const ORO = "/usr/share/java/oro.jar";
const GLOB = existsSync(ORO) ? "glob" : "exact";

type Attributes = Record<string, string | boolean | undefined>;

function tag(name: string, attributes: Attributes, children: (string | undefined)[] = []): string {
  const pairs = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ` ${key}="${value}"`);
  const inside = children.filter(Boolean).join("\n").replaceAll(/^/gm, "  ");
  return `<${name}${pairs.join("")}${inside.trim() ? `>\n${inside}\n</${name}>` : "/>"}`;
}

export function randomSelector(dice: Dice, { versions, home }: Family): string {
  const version = dice.pick(versions);
  if (dice.chance(0.003)) return dice.pick(["0.1", "7.+", "[7,8]"]);
  if (dice.chance(0.75)) return version;
  if (home === "flat folder") return dice.pick(["+", `[${version},)`]);
  if (dice.chance(0.05)) {
    return dice.pick(["latest.release", "latest.milestone", `]${version},)`, `(,${version}[`]);
  }
  return dice.pick([
    ...[
      "+",
      version.replace(/\..*|$/, (rest) => (rest ? ".+" : "+")).replace(/-.*/, "+"),
      `${version.slice(0, 3)}+`,
      "latest.integration",
    ],
    ...[`[${version},)`, `(,${version}]`, `[${version},9[`, `[${version}, 9)`],
    ...[`]0,${version}]`, `(0,${version}]`, `[${version},${version}]`, "]0,9["],
  ]);
}

function rightSide({ dice, self }: Context, target: Family): string {
  const named = () => dice.pick(target.configurations);
  if (dice.chance(0.003)) return "absent";
  if (dice.chance(0.5)) return named();
  const hasAll = self.configurations.every((name) => target.configurations.includes(name));
  return dice.pick([
    ...["*", `${dice.pick(CONFIGURATIONS)}(${named()})`, "absent(*)", `${named()},${named()}`],
    ...[`@(${named()})`, `#(${named()})`],
    ...(hasAll ? ["@", "#", "@", "#", "absent(@)"] : []),
  ]);
}

function mapping(context: Context, target: Family): string {
  const { dice, self } = context;
  const own = () => dice.pick(self.configurations);
  const clause = () => {
    const left = dice.pick([own(), own(), own(), `${own()}, ${own()}`, "*", "%", `*,!${own()}`]);
    const canBeBare = target.configurations.includes(left) || left === "*";
    return canBeBare && dice.chance(0.3) ? left : `${left}->${rightSide(context, target)}`;
  };
  return dice.several(1, 2, clause).join(dice.pick([";", "; "]));
}

/** An element that holds in some configurations, named in either of the two ways. */
function scoped(context: Context, name: string, attributes: Attributes, chance: number): string {
  const { dice, self } = context;
  if (!dice.chance(chance)) return tag(name, attributes);
  const names = dice.some(self.configurations, 1, 2);
  // Gradle refuses a nested <conf> in the <exclude> of a whole module.
  if (dice.chance(0.8) || "artifact" in attributes) {
    return tag(name, { ...attributes, conf: dice.chance(0.1) ? "*" : `${names}` });
  }
  const nested = names.map((each) => tag("conf", { name: each }));
  return tag(name, attributes, nested);
}

function exclusion(context: Context, artifactKey: "name" | "artifact"): string {
  const { dice, all } = context;
  const { group, name } = dice.pick(all);
  const rule = dice.pick<Attributes>([
    { module: name },
    { module: name },
    { org: group, module: name },
    { org: "*", module: name, matcher: "exact" },
    { org: group },
    { module: `${name[0]}*` },
    { module: `${name}|${dice.pick(all).name}`, matcher: dice.pick(["regexp", "exactOrRegexp"]) },
    { org: ".*\\.extra", matcher: "regexp" },
    { module: dice.pick([`${name[0]}*`, `?${name.slice(1)}`]), matcher: GLOB },
    { [artifactKey]: dice.pick([name, `${name}-1`]) },
    { module: name, type: dice.pick(["zip", "jar"]) },
    { ext: dice.pick(["zip", "jar"]) },
    { [artifactKey]: ".*-[01]", matcher: "regexp" },
  ]);
  return scoped(context, "exclude", { [artifactKey]: undefined, ...rule }, 0.3);
}

function artifact(context: Context, module: string, index: number, scopeChance: number): string {
  const { dice } = context;
  const attributes = {
    name: dice.pick([module, `${module}-${index}`, `${module}-${index}`]),
    type: dice.pick(["zip", "zip", "jar", "doc", undefined]),
    ext: dice.pick(["zip", "jar", undefined]),
    "m:classifier": dice.maybe(0.2, () => dice.pick(["x64", "sources"])),
    url: dice.maybe(0.05, () => `http://127.0.0.1/${module}.zip`),
  };
  return scoped(context, "artifact", attributes, scopeChance);
}

function dependency(context: Context, hasDefaults: boolean): string {
  const { dice, self, others, all, hasCircles } = context;
  const target = dice.pick(others.length === 0 || (hasCircles && dice.chance(0.2)) ? all : others);
  const nested = dice.maybe(0.1, () => {
    const name = dice.pick(self.configurations);
    const mapped = dice.pick(target.configurations);
    if (dice.chance(0.5)) return tag("conf", { name, mapped });
    return tag("conf", { name }, [tag("mapped", { name: mapped })]);
  });
  const isUnmapped = dice.chance(nested ? 0.7 : hasDefaults ? 0.4 : 0.15);
  const attributes = {
    org: target.group === self.group && dice.chance(0.2) ? undefined : target.group,
    name: target.name,
    rev: randomSelector(dice, target),
    conf: isUnmapped ? undefined : mapping(context, target),
    transitive: dice.maybe(0.12, () => dice.chance(0.2)),
    force: dice.maybe(0.08, () => true),
    changing: dice.maybe(0.05, () => true),
  };
  const isBare = target.home === "no descriptor" || target.home === "flat folder";
  return tag("dependency", attributes, [
    nested,
    dice.maybe(isBare ? 0 : 0.1, () => artifact(context, target.name, 7, 0.3)),
    dice.maybe(0.05, () => scoped(context, "include", { name: `${target.name}-0` }, 0.3)),
    ...(dice.chance(hasCircles ? 0 : 0.3)
      ? dice.several(1, 2, () => exclusion(context, "name"))
      : []),
  ]);
}

function configurations({ dice, self }: Context): string[] {
  const names = dice.some(self.configurations, CONFIGURATIONS.length, CONFIGURATIONS.length);
  return names.map((name, index) => {
    const isLast = index === names.length - 1;
    const wildcard = isLast && dice.chance(0.3) && dice.pick(["*", "*(public)", "*(private)"]);
    return tag("conf", {
      name,
      extends: wildcard || dice.some(names.slice(0, index), 0, 2).join() || undefined,
      visibility: name === "secret" ? "private" : dice.maybe(0.1, () => "public"),
      transitive: dice.maybe(0.06, () => false),
    });
  });
}

function defaults({ dice, self }: Context): Attributes {
  const own = dice.pick(self.configurations);
  return {
    defaultconf: dice.maybe(0.5, () =>
      dice.pick(["default", `${own}->default`, "*->api(default)", `default;${own}->*`]),
    ),
    defaultconfmapping: dice.maybe(0.6, () =>
      dice.pick(["*->default", `${own}->run(*)`, `${own}->*;%->default`, "*->#(default)"]),
    ),
  };
}

/** `parent` is the name of a module of the same group and version. */
export function randomDescriptor(context: Context, revision: string, parent?: string): string {
  const { dice, self, others, hasCircles } = context;
  const [least, most] = others.length > 0 ? [1, 3] : [0, hasCircles ? 1 : 0];
  const extendType = dice.pick([undefined, "all", "dependencies", "configurations,dependencies"]);
  const inherits = parent !== undefined && extendType !== "dependencies";
  const needsList = !inherits && self.configurations.length > 1;
  const status = dice.pick(["release", "release", "release", "milestone", undefined]);
  const [ofConfigurations, ofDependencies] = [0.12, 0.2].map((chance) =>
    dice.maybe(chance, () => defaults(context)),
  );
  const hasDefaults = Boolean(ofConfigurations ?? ofDependencies);
  const version = dice.pick(["1.0", "1.1", "1.3", "1.4", "2.0", "2.0", "2.0", "2.2"]);
  const organisation = self.group;
  return tag("ivy-module", { version, "xmlns:m": "http://ant.apache.org/ivy/maven" }, [
    tag("info", { organisation, module: self.name, revision, status }, [
      parent && tag("extends", { organisation, module: parent, revision, extendType }),
    ]),
    dice.maybe(needsList ? 1 : 0.4, () =>
      tag("configurations", ofConfigurations ?? {}, configurations(context)),
    ),
    dice.maybe(0.85, () =>
      tag(
        "publications",
        { defaultconf: dice.maybe(0.15, () => dice.pick(self.configurations)) },
        dice.several(0, 4, (index) => artifact(context, self.name, index, 0.8)),
      ),
    ),
    tag("dependencies", ofDependencies ?? {}, [
      ...dice.several(least, most, () => dependency(context, hasDefaults)),
      dice.maybe(hasCircles ? 0 : 0.2, () => exclusion(context, "artifact")),
    ]),
  ]);
}
