// Configurations that share a walk get what a walk of their own would give them.
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatCoordinate } from "../../src/model/coordinate.ts";
import { Catalog } from "../../src/resolution/catalog.ts";
import { resolveConfiguration } from "../../src/resolution/resolve.ts";
import { resolveEach } from "../../src/resolution/resolve-each.ts";
import { artifactsOf, selectionsOf } from "../../src/resolution/selections.ts";
import { Dice } from "../support/dice.ts";
import { holds } from "../support/seeded.ts";

const NAMES = ["a", "b", "c", "d"];
const VERSIONS = ["1", "2"];
const VARIANTS = ["x", "y", "z"];

const EVEN_MAPPINGS = ["*>@", "*>@", "*>#", "*>base", "x>x y>y z>z", "x>y y>z z>x", "*>@ *>base"];
const ODD_MAPPINGS = ["x>x", "*>x", "x>x y>x z>z", "*>@ y>base", "*>@ z>absent", "*>@ !x>@", "*>*"];

/** Nearly symmetric in its variants: each way to tell them apart is rare, and so mostly alone. */
function randomModule(dice, name, version) {
  const isOdd = () => dice.chance(0.04);
  const scope = () => (dice.chance(0.5) ? ["*"] : [dice.pick([...VARIANTS, "base"])]);
  const artifact = (suffix, configurations) => ({
    name: name + suffix,
    ext: "zip",
    configurations,
  });
  const exclusion = () => ({
    group: "*",
    name: dice.pick(NAMES),
    artifact: dice.maybe(0.3, () => ({ name: `*${dice.pick(VARIANTS)}`, type: "*", ext: "*" })),
    configurations: scope(),
  });
  const dependency = () => ({
    requested: { group: "g", name: dice.pick([...NAMES, "root"]), version: dice.pick(VERSIONS) },
    mappings: dice
      .pick(isOdd() ? ODD_MAPPINGS : EVEN_MAPPINGS)
      .split(" ")
      .map((arrow) => ({ from: arrow.split(">")[0], to: arrow.split(">")[1] })),
    transitive: dice.chance(0.9),
    changing: false,
    exclusions: isOdd() ? [exclusion()] : [],
    artifacts: dice.chance(0.1) ? [artifact("-named", scope())] : [],
  });
  const extendsFrom = dice.pick([[], ["base"]]);
  return {
    id: { group: "g", name, version },
    status: "release",
    configurations: [...VARIANTS, "base"].map((each) => ({
      name: each,
      extendsFrom: isOdd() ? [dice.pick(VARIANTS)] : extendsFrom,
      visible: !isOdd(),
      transitive: !isOdd(),
    })),
    artifacts: [...VARIANTS, "base"].map((each) => ({ ...artifact(each, [each]), type: "zip" })),
    dependencies: dice.several(name === "root" ? 1 : 0, 2, dependency),
    exclusions: isOdd() ? [exclusion()] : [],
  };
}

/** Returns the maker of requests, each with a catalog that knows nothing yet. */
function randomProject(seed) {
  const dice = new Dice(`${seed}`);
  const all = NAMES.flatMap((name) => VERSIONS.map((it) => randomModule(dice, name, it)));
  const find = ({ name, version }) =>
    all.find(({ id }) => id.name === name && id.version === version);
  const module = randomModule(dice, "root", "1");
  const rules = { failOnVersionConflict: dice.chance(0.1), force: [], substitutions: [] };
  return () => ({ module, rules, catalog: new Catalog({ find }), maxDepth: 100 });
}

function allAbout(resolution) {
  const { configuration, nodes, namesOf, errors, conflicts } = resolution;
  const label = (node) => `${formatCoordinate(node.module.id)} ${namesOf(node).hierarchy}`;
  const edges = (node) =>
    node.outgoing.map((edge) => [edge.targets.map(label), artifactsOf(edge, resolution)]);
  return JSON.stringify({
    configuration,
    nodes: nodes.map((node) => [label(node), edges(node)]),
    selections: selectionsOf(resolution).map((it) => ({ ...it, module: it.module.id })),
    conflicts: conflicts().map(({ module, winner }) => [module, winner]),
    errors: errors.map(({ message }) => message),
  });
}

test("configurations that are resolved together get what each gets alone", async () => {
  const walks = [0, 0, 0, 0];
  await holds(
    fc.asyncProperty(fc.noBias(fc.nat()), async (seed) => {
      const request = randomProject(seed);
      const together = await resolveEach(request(), VARIANTS, (it) => it);
      const alone = VARIANTS.map((it) => resolveConfiguration({ ...request(), configuration: it }));
      expect(together.map(allAbout)).toEqual((await Promise.all(alone)).map(allAbout));
      walks[new Set(together.map(({ nodes }) => nodes)).size]++;
    }),
    3000,
  );
  // All three sharing one walk, two of them, and none must each be common.
  expect(Math.min(...walks.slice(1)) / Math.max(...walks)).toBeGreaterThan(0.1);
});
