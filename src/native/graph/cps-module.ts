/** The libraries of a module that describes itself by the Common Package Specification. */
import { readFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import {
  type Cps,
  type CpsComponent,
  forAllLanguages,
  machineOfCps,
  PREFIX,
  readCps,
} from "../../formats/cps.ts";
import { variantName } from "../../model/configuration-set.ts";
import { type Coordinate, formatCoordinate } from "../../model/coordinate.ts";
import { formatMachine, type Linkage, moduleName, type Usage } from "../../model/native.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { GraphContext } from "./context.ts";
import { foreignLibrary, runtimeFilesOf, wrongMachine } from "./foreign.ts";
import { emptyLibrary, type Language, type Library } from "./library.ts";

const PLACES = ["*/lib/cps/*.cps", "lib/cps/**/*.cps", "share/cps/**/*.cps", "cps/*.cps"];
export const LINKAGE_OF_TYPE: Readonly<Record<string, Linkage>> = {
  dylib: "shared",
  archive: "static",
  interface: "headers",
};

export interface LibraryChoice {
  /** Every library in every linkage, not only those that a user gets by default. */
  readonly all?: boolean;
  readonly component?: string;
  readonly linkage?: Linkage;
  readonly flavor?: string;
}

/** Finds the libraries of another package that this one requires. Undefined if it is not there. */
export type RequiredPackageFinder = (
  name: string,
  choice: LibraryChoice,
  usage: Usage | undefined,
) => readonly Library[] | undefined;

function prefixOf(cps: Cps, file: string): string {
  const depth = (cps.cps_path ?? `${PREFIX}/lib/cps`).split("/").filter(Boolean).length - 1;
  return resolve(dirname(file), "../".repeat(depth));
}

/** The module's own description of the variant nearest to ours. Undefined if it has none. */
function chooseFile(
  id: Coordinate,
  dir: string,
  flavor: string | undefined,
  context: GraphContext,
): string | undefined {
  const { machine, platform, configuration, buildType } = context.target;
  // A name with @ holds one configuration's part of another file.
  const files = PLACES.flatMap((pattern) => context.files.matching(dir, pattern)).filter(
    (it) => !basename(it).includes("@"),
  );
  const all = files.map((file) => ({ file, cps: readCps(readFileSync(file, "utf8"), file) }));
  const fitting = all.filter(({ cps }) => {
    const built = machineOfCps(cps);
    const isPortable = Object.values(cps.components).every(({ type }) => type === "interface");
    return !built || isPortable || formatMachine(built) === formatMachine(machine);
  });
  if (all.length > 0 && fitting.length === 0) {
    const built = all.flatMap(({ cps }) => machineOfCps(cps) ?? []);
    throw wrongMachine(formatCoordinate(id), built, machine);
  }
  const score = (file: string): number => {
    const variant = `_${basename(resolve(file, "../../.."))}_`;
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
  return fitting.map(({ file }) => file).sort((a, b) => score(b) - score(a))[0];
}

export class CpsModule {
  readonly #libraries = new Map<string, Library>();

  static open(
    id: Coordinate,
    dir: string,
    flavor: string | undefined,
    lookup: RequiredPackageFinder,
    context: GraphContext,
  ): CpsModule | undefined {
    const file = chooseFile(id, dir, flavor, context);
    if (!file) return undefined;
    const cps = readCps(String(context.inputs.file(file)), file);
    const isFlavored = basename(resolve(file, "../../..")).endsWith(`_${flavor}`);
    const ownFlavor = isFlavored ? flavor : undefined;
    return new CpsModule(id, cps, prefixOf(cps, file), ownFlavor, lookup, context);
  }

  private constructor(
    private readonly id: Coordinate,
    private readonly cps: Cps,
    private readonly prefix: string,
    private readonly flavor: string | undefined,
    private readonly lookup: RequiredPackageFinder,
    private readonly context: GraphContext,
  ) {}

  libraries({ component, linkage, all }: LibraryChoice): Library[] {
    const { components, default_components: defaults } = this.cps;
    const linkageOf = (name: string): Linkage | undefined =>
      LINKAGE_OF_TYPE[components[name]?.type ?? ""];
    const offered = Object.keys(components).filter(linkageOf);
    if (all) return offered.map((name) => this.#library(name));
    const module = formatCoordinate(this.id);
    return (component ? [component] : (defaults ?? offered)).map((name) => {
      if (!offered.includes(name))
        throw new WsError("native.unknown", `${module} has no library "${name}"`, {
          hint: suggest(name, offered),
        });
      const twins = offered.filter((it) => it === name || components[it]?.x_ws_name === name);
      const chosen =
        linkage && linkageOf(name) !== "headers"
          ? twins.find((it) => linkageOf(it) === linkage)
          : name;
      if (chosen) return this.#library(chosen);
      throw new WsError("native.unknown", `${module} has no ${linkage} "${name}"`, {
        hint: `it has: ${twins.map(linkageOf).join(", ")}`,
      });
    });
  }

  #library(name: string): Library {
    return getOrCreate(this.#libraries, name, () => {
      const { cps, prefix, context } = this;
      const { configurations = {}, ...general } = cps.components[name] as CpsComponent;
      const wanted = context.target.configuration.toLowerCase();
      const special = Object.entries(configurations).find(
        ([it]) => it.toLowerCase() === wanted,
      )?.[1];
      const it = { ...general, ...(special ?? Object.values(configurations)[0]) };
      const path = (text: string): string => resolve(prefix, text.replace(PREFIX, "."));
      const isFile = (text: string): boolean => /[/\\]/.test(text);
      const location = it.link_location ?? it.location;
      const linked = it.link_libraries ?? [];
      const linkFiles = [...(location ? [location] : []), ...linked.filter(isFile)].map(path);
      const base = emptyLibrary(`${this.id.name}:${name}`, { module: this.id, component: name });
      const system = foreignLibrary(
        base,
        prefix,
        { pkgConfig: it.x_ws_pkg_config },
        false,
        context,
      );
      const running = [
        ...(it.type === "dylib" && it.location ? [it.location] : []),
        ...(it.x_ws_runtime_files ?? []),
      ].map(path);
      const swift = it.x_ws_swift;
      const library = {
        ...base,
        linkage: LINKAGE_OF_TYPE[it.type] ?? "headers",
        flavor: this.flavor,
        includeDirs: forAllLanguages(it.includes).map(path),
        headers: it.x_ws_headers?.map(path),
        module: moduleName(it.x_ws_module ?? it.x_ws_name ?? name),
        swift: swift && {
          file: path(swift.location),
          compiler: swift.compiler,
          mixed: swift.mixed,
        },
        defines: Object.entries(it.definitions?.["*"] ?? {}).map(([key, value]) =>
          value === null ? key : `${key}=${value}`,
        ),
        compileArgs: [...forAllLanguages(it.compile_flags), ...system.compileArgs],
        linkFiles,
        linkArgs: [...(it.link_flags ?? []), ...system.linkArgs],
        systemLibraries: linked.filter((text) => !isFile(text)),
        runtimeFiles:
          context.target.machine.os === "windows" ? running : runtimeFilesOf(running, context),
        languages: (it.link_languages ?? it.x_ws_runtime_languages ?? []) as Language[],
        api: [] as Library[],
        implementation: [] as Library[],
      };
      // Known before its requirements are, in case one of them leads back here.
      this.#libraries.set(name, library);
      try {
        library.api.push(...this.#required(it.requires));
        library.implementation.push(
          ...this.#required([...(it.link_requires ?? []), ...(it.dyld_requires ?? [])]),
        );
      } catch (error) {
        this.#libraries.delete(name);
        throw error;
      }
      return library;
    });
  }

  /** Each reads `package:component`, with `@flavor` where it is not the user's. */
  #required(references: readonly string[] = []): Library[] {
    return references.flatMap((reference) => {
      const [, name = "", component, flavor = this.flavor] =
        /^([^:]*):([^@]*)(?:@(.+))?/.exec(reference) ?? [];
      if (name === "" && flavor === this.flavor) return this.libraries({ component });
      const usage = this.cps.requires?.[name]?.x_ws_usage;
      const found = this.lookup(name || this.id.name, { component, flavor }, usage);
      if (found) return found;
      const message = `${formatCoordinate(this.id)} needs ${name}, which was not fetched`;
      throw new WsError("native.missing", message, {
        hint: "map its import and runtime configurations, and do not exclude that module",
      });
    });
  }
}
