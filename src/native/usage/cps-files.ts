/** Finds a module's CPS files, and joins them into one description whose paths are absolute. */
import { basename, dirname, resolve } from "node:path";
import {
  type Cps,
  type CpsAttributes,
  type CpsComponent,
  machineOfCps,
  PREFIX,
  readCps,
} from "../../formats/cps.ts";
import { variantName } from "../../model/configuration-set.ts";
import { formatMachine } from "../../model/native.ts";
import { groupBy, mapValues } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import type { GraphContext } from "../graph/context.ts";
import { defaultComponents } from "./components.ts";
import { wrongMachine } from "./library-files.ts";
import type { ModuleFolder } from "./usual-layout.ts";

/** Below an install tree: the usage that ws recorded when it built the tree. */
export const RECORDED_USAGE = "lib/ws/usage.cps";

const PLACES = ["lib/cps", "lib64/cps", "lib/*/cps", "share/cps", "cps"];

interface CpsFile {
  readonly file: string;
  readonly part: Cps;
}

export interface Description {
  readonly cps: Cps;
  /** The flavor that it was built in, if it has flavors. */
  readonly flavor?: string;
  readonly isBuiltByWs?: boolean;
}

function read(file: string, { inputs }: GraphContext): CpsFile {
  return { file, part: readCps(String(inputs.file(file)), file) };
}

/** `home` serves for a file that names no prefix, or that of the machine which built it. */
function prefixOf({ file, part }: CpsFile, home: string): string {
  if (part.cps_path === undefined) return home;
  const depth = part.cps_path.split("/").filter(Boolean).length - 1;
  return resolve(dirname(file), "../".repeat(depth));
}

function withAbsolutePaths<T extends CpsAttributes>(it: T, path: (text: string) => string): T {
  const { includes, x_ws_swift: swift } = it;
  const isFile = (text: string): boolean => /[/\\]/.test(text) && !text.startsWith("-");
  const changed: CpsAttributes = {
    location: it.location && path(it.location),
    link_location: it.link_location && path(it.link_location),
    includes: Array.isArray(includes)
      ? includes.map(path)
      : includes && mapValues(includes, (dirs) => dirs.map(path)),
    link_libraries: it.link_libraries?.map((text) => (isFile(text) ? path(text) : text)),
    x_ws_headers: it.x_ws_headers?.map(path),
    x_ws_runtime_files: it.x_ws_runtime_files?.map(path),
    x_ws_whole_archives: it.x_ws_whole_archives?.map(path),
    x_ws_swift: swift && { ...swift, location: path(swift.location) },
  };
  return { ...it, ...Object.fromEntries(Object.entries(changed).filter(([, value]) => value)) };
}

/** A package's main file with those that add components to it, or one configuration. */
function joinParts(files: readonly [CpsFile, ...CpsFile[]], home: string): Cps {
  const isSpecific = ({ file }: CpsFile): boolean => basename(file).includes("@");
  const general = files
    .filter((it) => !isSpecific(it))
    .sort((a, b) => a.file.length - b.file.length);
  const [main] = general;
  if (!main) {
    throw new WsError("descriptor.malformed", `${files[0].file} lies there without its main file`, {
      hint: "map the configuration that holds it, or give the dependency a `usage`",
    });
  }
  const prefix = prefixOf(main, home);
  const stated = main.part.prefix && `${main.part.prefix.replace(/\/$/, "")}/`;
  const components: Record<string, CpsComponent> = {};
  for (const each of [...general, ...files.filter(isSpecific)]) {
    const path = (text: string): string => {
      if (stated && text.startsWith(stated)) return resolve(prefix, text.slice(stated.length));
      return text.startsWith(PREFIX)
        ? resolve(prefix, text.replace(PREFIX, "."))
        : resolve(dirname(each.file), text);
    };
    for (const [name, given] of Object.entries(each.part.components)) {
      const { type = "", configurations = {}, ...attributes } = withAbsolutePaths(given, path);
      const known = components[name];
      if (!isSpecific(each)) {
        const own = mapValues(configurations, (it) => withAbsolutePaths(it, path));
        components[name] = { type, ...attributes, configurations: own };
      } else if (known?.configurations) {
        const key = each.part.configuration ?? basename(each.file, ".cps").replace(/.*@/, "");
        known.configurations[key] = { ...known.configurations[key], ...attributes };
      }
    }
  }
  const requires = Object.assign({}, ...general.map(({ part }) => part.requires));
  return { ...main.part, requires, components };
}

/** A module may hold several packages. A component whose name is taken gets its package's too. */
function joinPackages(packages: readonly [Cps, ...Cps[]]): Cps {
  if (packages.length === 1) return packages[0];
  const nameOf = (owner: Cps, component: string): string =>
    packages.find((it) => Object.hasOwn(it.components, component)) === owner
      ? component
      : `${owner.name}-${component}`;
  const renamed = <T extends CpsAttributes>(user: Cps, attributes: T): T => {
    const rename = (reference: string): string => {
      const [, name, component = "", rest] = /^([^:]*):([^@]*)(.*)/.exec(reference) ?? [];
      const owner = name === "" ? user : packages.find((it) => it.name === name);
      return owner ? `:${nameOf(owner, component)}${rest}` : reference;
    };
    const keys = ["requires", "link_requires", "compile_requires", "dyld_requires"] as const;
    const lists = keys
      .filter((key) => attributes[key])
      .map((key) => [key, attributes[key]?.map(rename)]);
    return { ...attributes, ...Object.fromEntries(lists) };
  };
  const components = packages.flatMap((owner) =>
    Object.entries(owner.components).map(([name, it]): [string, CpsComponent] => {
      const configurations = mapValues(it.configurations ?? {}, (each) => renamed(owner, each));
      return [nameOf(owner, name), { ...renamed(owner, it), configurations }];
    }),
  );
  return {
    ...packages[0],
    requires: Object.assign({}, ...packages.map((it) => it.requires)),
    default_components: packages.flatMap((it) =>
      defaultComponents(it).map((name) => nameOf(it, name)),
    ),
    components: Object.fromEntries(components),
  };
}

function forThisMachine(
  name: string,
  files: readonly CpsFile[],
  { target: { machine } }: GraphContext,
): CpsFile[] {
  const fitting = files.filter(({ part }) => {
    const built = machineOfCps(part);
    const isPortable = Object.values(part.components).every(({ type }) => type === "interface");
    return !built || isPortable || formatMachine(built) === formatMachine(machine);
  });
  if (files.length === 0 || fitting.length > 0) return fitting;
  const built = files.flatMap(({ part }) => machineOfCps(part) ?? []);
  throw wrongMachine(name, built, machine);
}

/** A module that ws built has a file for each variant, and is used in the nearest one. */
function nearestVariant(name: string, module: ModuleFolder): Description | undefined {
  const { dir, flavor, context } = module;
  const { platform, configuration, buildType } = context.target;
  const variantOf = ({ file }: CpsFile): string => basename(resolve(file, "../../.."));
  const all = context.files
    .matching(dir, "*/lib/cps/*.cps")
    .map((file) => read(file, context))
    .filter((it) => it.part.cps_path === `${PREFIX}/${variantOf(it)}/lib/cps`);
  const score = (it: CpsFile): number => {
    const variant = `_${variantOf(it)}_`;
    const has = (word: string | undefined): number => Number(variant.includes(`_${word}_`));
    const isExact = variant === `_${variantName({ platform, configuration, flavor })}_`;
    return (
      16 * Number(isExact) +
      8 * has(platform) +
      4 * has(configuration) +
      2 * has(flavor) +
      has(buildType.optimized ? "Release" : "Debug")
    );
  };
  const [best] = forThisMachine(name, all, context).sort((a, b) => score(b) - score(a));
  if (!best) return undefined;
  const isFlavored = variantOf(best).endsWith(`_${flavor}`);
  return {
    cps: joinParts([best], dir),
    flavor: isFlavored ? flavor : undefined,
    isBuiltByWs: true,
  };
}

/** The CPS files that came with a library itself. */
export function shippedCpsFiles(prefix: string, { files }: GraphContext): string[] {
  return [...new Set(PLACES.flatMap((place) => files.matching(prefix, `${place}/**/*.cps`)))];
}

function shippedBelow(name: string, prefix: string, context: GraphContext): Cps | undefined {
  const all = shippedCpsFiles(prefix, context).map((file) => read(file, context));
  const packages = [...groupBy(all, ({ file, part }) => `${dirname(file)} ${part.name}`).values()];
  const mains = packages.map((files) => files.find(({ part }) => part.platform) ?? files[0]);
  const fitting = forThisMachine(name, mains, context);
  const [first, ...others] = packages
    .filter((files) => files.some((it) => fitting.includes(it)))
    .map((files) => joinParts(files, prefix));
  return first && joinPackages([first, ...others]);
}

/** Undefined if the module has no such files for this variant. `name` is for messages. */
export function describedByCps(name: string, module: ModuleFolder): Description | undefined {
  const { top, prefix, context } = module;
  const own = nearestVariant(name, module);
  if (own) return own;
  for (const home of new Set([prefix ?? top, top])) {
    const cps = shippedBelow(name, home, context);
    if (cps) return { cps };
  }
  const [file] = prefix ? context.files.matching(prefix, RECORDED_USAGE) : [];
  if (!prefix || !file) return undefined;
  // There the prefix may also stand in a define or a flag.
  const text = String(context.inputs.file(file));
  const filled = text.replaceAll(PREFIX, () => JSON.stringify(prefix).slice(1, -1));
  const [fitting] = forThisMachine(name, [{ file, part: readCps(filled, file) }], context);
  return fitting && { cps: joinParts([fitting], prefix) };
}
