/**
 * The libraries of a module that is not compiled here by ws. Its CPS files say what they are, or
 * else the usage that ws recorded, or else its .pc files. Only without any of those does ws guess.
 */

import { CPS_VERSION } from "../../formats/cps.ts";
import { type Coordinate, formatCoordinate } from "../../model/coordinate.ts";
import type { Linkage, Usage } from "../../model/native.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { WsError } from "../../platform/error.ts";
import { realPath } from "../../platform/fs/paths.ts";
import {
  emptyLibrary,
  type Library,
  linkClosure,
  type ShippedPkgConfig,
} from "../graph/library.ts";
import { type Description, describedByCps } from "./cps-files.ts";
import { CpsModule } from "./cps-module.ts";
import { listed } from "./flags.ts";
import { PkgConfigTranslator } from "./from-pkg-config.ts";
import { completed } from "./inferred.ts";
import type { LibraryChoice, Neighbours } from "./library-source.ts";
import { type RelocatedPkgConfig, shippedPkgConfigs } from "./pkg-config-files.ts";
import { shippedUsage } from "./shipped-usage.ts";
import { checkLinkage, guessedLibrary } from "./stated-usage.ts";
import { type ModuleFolder, otherVariants, usualLibraries } from "./usual-layout.ts";
import { missingVariant } from "./variant-prefix.ts";

interface ForeignSpec {
  readonly id: Coordinate;
  /** Undefined for a module without files. */
  readonly folder: ModuleFolder | undefined;
  readonly usage: Usage | undefined;
  readonly neighbours: Neighbours;
  /** Whether its descriptor lists its variants. Its headers may then serve without any of them. */
  readonly listsVariants: boolean;
  /** Is called for each guessed library, whose `api` it fills with the module's dependencies. */
  onGuess(library: Library, api: Library[], preferred: Linkage | undefined): void;
}

/** Whether the library has files, and the `others` link them all. */
function isLinkedBy(others: readonly Library[], { linkFiles }: Library): boolean {
  const linked = others.flatMap((it) => it.linkFiles).map((file) => realPath(file));
  return linkFiles.length > 0 && linkFiles.every((file) => linked.includes(realPath(file)));
}

export class ForeignModule {
  readonly #spec: ForeignSpec;
  readonly #pkgConfigs: readonly RelocatedPkgConfig[];
  readonly #byCps: CpsModule | undefined;
  #byPkgConfig: CpsModule | undefined;
  #hasVariant = false;
  readonly #guessed = new Map<Linkage, Library>();
  /** Whether `usage` names the files, and so replaces what the module says of itself. */
  readonly #isStated: boolean;

  constructor(spec: ForeignSpec) {
    const { id, folder, neighbours } = spec;
    this.#pkgConfigs = folder ? shippedPkgConfigs(folder) : [];
    const isShipped = (name: string): boolean => this.#pkgConfigs.some((it) => it.name === name);
    // Of a package that the module ships, the system's copy must not be asked for.
    const stated = spec.usage ?? (folder && shippedUsage(folder));
    const others = stated?.pkgConfig?.filter((name) => !isShipped(name)) ?? [];
    const usage = stated && { ...stated, pkgConfig: listed(others) };
    this.#spec = { ...spec, usage };
    this.#isStated = Boolean(usage?.includeDirs ?? usage?.libraries);
    if (!folder || this.#isStated) return;
    const description = this.#describe(folder);
    this.#byCps = description && new CpsModule(id, description, folder, neighbours, usage);
  }

  libraries(choice: LibraryChoice): readonly Library[] {
    if (!this.#byCps) {
      this.#checkVariant();
      return this.#describedByPkgConfig()?.libraries(choice) ?? this.#guess(choice);
    }
    try {
      const libraries = this.#byCps.libraries({ ...choice, orWhole: false });
      return choice.all ? [...libraries, ...this.#otherArchives(libraries)] : libraries;
    } catch (error) {
      if (!(error instanceof WsError && error.code === "native.unknown")) throw error;
      // A .pc file has a name of its own, and may know an archive that no CMake target has.
      const other = this.#describedByPkgConfig();
      if (other?.has(choice.component)) return other.libraries(choice);
      return this.#byCps.libraries(choice);
    }
  }

  pkgConfigs(): ShippedPkgConfig[] {
    return this.#pkgConfigs.map(({ name, version, variables }) => {
      const own = this.#describedByPkgConfig()?.components({ component: name }) ?? [];
      // The module's name stands for all of it, here as everywhere.
      const whole = own.length === 0 || name === this.#spec.id.name ? this.libraries({}) : [];
      const rest = whole
        .filter((it) => !own.includes(it))
        .map((it) => (isLinkedBy(own, it) ? { ...it, linkFiles: [], formOf: undefined } : it));
      return {
        name,
        version,
        variables,
        libraries: [...own, ...rest, ...this.#omitted(own, whole)],
      };
    });
  }

  /** What the CPS description adds for the files of a .pc file, which often leaves needs out. */
  #omitted(own: readonly Library[], known: readonly Library[]): Library[] {
    const linked = linkClosure(own);
    const unlinked = (all: readonly Library[]): Library[] =>
      all.filter((it) => !isLinkedBy(linked, it));
    return (this.#byCps?.libraries({ all: true }) ?? [])
      .filter((it) => isLinkedBy(linked, it) && !known.includes(it))
      .map((it) => ({
        ...{ ...it, linkFiles: [], formOf: undefined },
        ...{ api: unlinked(it.api), implementation: unlinked(it.implementation) },
      }));
  }

  #otherArchives(known: readonly Library[]): Library[] {
    const names = known.map(({ origin }) => origin.component);
    const all = this.#describedByPkgConfig()?.libraries({ all: true }) ?? [];
    return all.filter(
      (it) =>
        it.linkage === "static" && !isLinkedBy(known, it) && !names.includes(it.origin.component),
    );
  }

  #checkVariant(): void {
    const { id, folder, listsVariants } = this.#spec;
    if (!folder || this.#isStated || listsVariants || this.#hasVariant) return;
    const others = usualLibraries(folder).length > 0 ? [] : otherVariants(folder);
    if (others.length > 0)
      throw missingVariant(formatCoordinate(id), others, folder.context.target);
    this.#hasVariant = true;
  }

  #describe(folder: ModuleFolder): Description | undefined {
    try {
      const found = describedByCps(formatCoordinate(this.#spec.id), folder);
      return found?.cps.x_ws_inferred ? { cps: completed(found.cps, folder) } : found;
    } catch (error) {
      // Any `usage` is the way around a description that cannot be read.
      const isMalformed = error instanceof WsError && error.code === "descriptor.malformed";
      if (isMalformed && this.#spec.usage) return undefined;
      throw error;
    }
  }

  #describedByPkgConfig(): CpsModule | undefined {
    const { id, folder, usage, neighbours } = this.#spec;
    if (!folder || this.#isStated || this.#pkgConfigs.length === 0) return undefined;
    if (this.#byPkgConfig) return this.#byPkgConfig;
    const components = new PkgConfigTranslator(this.#pkgConfigs, folder, neighbours).components();
    const cps = { name: id.name, cps_version: CPS_VERSION, x_ws_inferred: true, components };
    const description = { cps: completed(cps, folder) };
    this.#byPkgConfig = new CpsModule(id, description, folder, neighbours, usage);
    return this.#byPkgConfig;
  }

  #guess(choice: LibraryChoice): Library[] {
    const { id } = this.#spec;
    const usual = this.#guessedIn("shared");
    const linkage = choice.component === `${id.name}-static` ? "static" : choice.linkage;
    const wantsStatic = choice.all || (linkage ?? choice.preferred) === "static";
    const chosen = wantsStatic && usual.runtimeFiles.length > 0 ? this.#guessedIn("static") : usual;
    checkLinkage(chosen, linkage);
    return choice.all ? [...new Set([usual, chosen])] : [chosen];
  }

  #guessedIn(preferred: Linkage): Library {
    const { id, folder, usage, onGuess } = this.#spec;
    return getOrCreate(this.#guessed, preferred, () => {
      const component = preferred === "static" ? `${id.name}-static` : undefined;
      const base = emptyLibrary(id.name, { module: id, component, usage });
      const own = folder ? guessedLibrary(base, folder, usage ?? {}, preferred) : base;
      const usual = this.#guessed.get("shared");
      if (usual?.linkFiles.join() === own.linkFiles.join()) return usual;
      const api: Library[] = [];
      const library = { ...own, formOf: folder?.dir, api };
      onGuess(library, api, usual && preferred);
      return library;
    });
  }
}
