/** The libraries of a module that is described by the Common Package Specification. */
import type { CpsAttributes, CpsComponent } from "../../formats/cps.ts";
import { type Coordinate, formatCoordinate } from "../../model/coordinate.ts";
import type { Linkage, Usage } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { suggest } from "../../platform/text/wording.ts";
import { emptyLibrary, type Library } from "../graph/library.ts";
import { defaultComponents, formsOf, isSameName, libraryNames, linkageOf } from "./components.ts";
import type { Description } from "./cps-files.ts";
import { libraryFromCps, withHeadersOf } from "./cps-library.ts";
import { listed } from "./flags.ts";
import { linkName, withoutLinkage } from "./library-files.ts";
import type { LibraryChoice, Neighbours } from "./library-source.ts";
import type { ModuleFolder } from "./usual-layout.ts";
import { acceptedConfigurations } from "./variant-prefix.ts";

/** Other usual names of an optimized configuration. */
const OPTIMIZED = ["RelWithDebInfo", "MinSizeRel", "Optimized"];

export class CpsModule {
  readonly #libraries = new Map<string, Library>();

  /** `usage` holds the defines and system libraries and packages that its user adds. */
  constructor(
    private readonly id: Coordinate,
    private readonly description: Description,
    private readonly folder: ModuleFolder,
    private readonly neighbours: Neighbours,
    private readonly usage?: Usage,
  ) {}

  /** Whether `component` may be asked for. */
  has(component: string | undefined): boolean {
    return this.#lookUp(component) !== undefined;
  }

  libraries(choice: LibraryChoice): Library[] {
    // Users who knew nothing of its components have always meant all of it by the module's name.
    const meansWhole = this.description.cps.x_ws_inferred && choice.component === this.id.name;
    return this.components(meansWhole ? { ...choice, component: undefined } : choice);
  }

  /** As `libraries`, but a component's name means just that component. */
  components(choice: LibraryChoice): Library[] {
    const { cps } = this.description;
    if (choice.all) return libraryNames(cps).map((name) => this.#library(name, {}));
    const found = this.#lookUp(choice.component) ?? (choice.orWhole && this.#lookUp(undefined));
    if (!found) {
      const message = `${formatCoordinate(this.id)} has no library "${choice.component}"`;
      throw new WsError("native.unknown", message, {
        hint: suggest(choice.component ?? "", libraryNames(cps)),
      });
    }
    const linkage = choice.linkage ?? found.linkage;
    const preferred = linkage ?? choice.preferred;
    return found.names.map((name) => {
      const form = formsOf(cps, name).find((it) => linkageOf(cps, it) === preferred) ?? name;
      const library = this.#library(form, { flavor: choice.flavor, preferred });
      if (linkage) this.#checkLinkage(library, linkage);
      return library;
    });
  }

  /** A component is known by its name, with a linkage after it too, or as the whole package. */
  #lookUp(component: string | undefined): { names: string[]; linkage?: Linkage } | undefined {
    const { cps } = this.description;
    if (component && linkageOf(cps, component)) return { names: [component] };
    if (!component || [cps.name, this.id.name].some((it) => isSameName(it, component)))
      return { names: defaultComponents(cps).filter((name) => linkageOf(cps, name)) };
    const [, name, linkage] = /^(.+)[-+](static|shared)$/.exec(component) ?? [];
    const found = name && this.#lookUp(name);
    return found ? { ...found, linkage: linkage as Linkage } : undefined;
  }

  #checkLinkage(library: Library, linkage: Linkage, seen = new Set<Library>()): void {
    if (library.linkage === linkage || seen.has(library)) return;
    if (library.linkage === "headers") {
      for (const it of library.api.filter(({ origin }) => origin.module === this.id))
        this.#checkLinkage(it, linkage, seen.add(library));
      return;
    }
    const name = library.origin.component?.replace(/\+(static|shared)$/, "");
    const message = `${formatCoordinate(this.id)} has no ${linkage} "${name}"`;
    throw new WsError("native.unknown", message, { hint: `it has: ${library.linkage}` });
  }

  /** The one that was asked for, the one for this variant, or the one that the package prefers. */
  #configurationOf(
    { configurations = {} }: CpsComponent,
    { flavor, preferred }: LibraryChoice,
  ): string | undefined {
    const { target } = this.folder.context;
    const offered = Object.keys(configurations);
    const wanted = [
      ...[flavor, preferred, ...acceptedConfigurations(target)],
      ...(target.buildType.optimized ? OPTIMIZED : []),
      ...[...(this.description.cps.configurations ?? []), "shared"],
    ];
    const [found] = wanted.flatMap((name) =>
      offered.filter((it) => it.toLowerCase() === name?.toLowerCase()),
    );
    return found ?? offered[0];
  }

  #library(name: string, choice: LibraryChoice): Library {
    const { cps, flavor, isBuiltByWs } = this.description;
    const component = cps.components[name] as CpsComponent;
    const linkage = linkageOf(cps, name) ?? "headers";
    const configuration = this.#configurationOf(component, choice);
    const hasOneForm = formsOf(cps, name).length === 1;
    // With no form of its own to choose, it passes a wish for a linkage on to what it requires.
    const passesOn = linkage === "headers" || (cps.x_ws_inferred && linkage === "static");
    const passedOn = passesOn && hasOneForm && !isBuiltByWs && choice.preferred;
    const publicName = passedOn ? `${name}+${passedOn}` : name;
    const key = `${publicName}@${configuration}`;
    const known = this.#libraries.get(key);
    if (known) return known;
    const it = { ...component, ...component.configurations?.[configuration ?? ""] };
    const isUsual = passedOn || configuration === this.#configurationOf(component, {});
    const library = {
      ...this.#withoutRequirements(publicName, linkage, it),
      flavor: isUsual ? flavor : configuration,
      api: [] as Library[],
      implementation: [] as Library[],
      linksWhole: [] as Library[],
    };
    // Known before its requirements are, in case one of them leads back here.
    this.#libraries.set(key, library);
    try {
      const isStaticTwin = linkage === "static" && !hasOneForm;
      const preferred = passedOn || (cps.x_ws_inferred && isStaticTwin ? "static" : undefined);
      const required = (references: readonly string[] = []): Library[] =>
        references.flatMap((each) => this.#required(each, configuration, preferred));
      library.api.push(...required(it.requires));
      library.implementation.push(...required(it.link_requires), ...required(it.dyld_requires));
      library.linksWhole.push(...required(it.x_ws_whole_requires));
      if (it.compile_requires)
        Object.assign(library, withHeadersOf(library, required(it.compile_requires)));
      if (cps.x_ws_inferred) library.api.push(...this.neighbours.besides(library.api, preferred));
    } catch (error) {
      this.#libraries.delete(key);
      throw error;
    }
    return library;
  }

  #withoutRequirements(component: string, linkage: Linkage, it: CpsAttributes): Library {
    const { id, usage, folder } = this;
    if (linkage !== "headers" && !it.location && !it.link_location) {
      const message = `${formatCoordinate(id)} does not say where its library "${component}" lies`;
      throw new WsError("descriptor.malformed", message, {
        hint: "map the configuration that holds its other .cps files, or give it a `usage`",
      });
    }
    const base = emptyLibrary(`${id.name}:${component}`, { module: id, component, usage });
    const packages = listed([...(it.x_ws_pkg_config ?? []), ...(usage?.pkgConfig ?? [])]);
    const library = libraryFromCps(
      { ...base, linkage },
      { ...it, x_ws_pkg_config: packages },
      folder.dir,
      folder.context,
    );
    const hasTwins = it.location && !this.description.isBuiltByWs;
    return {
      ...library,
      formOf: hasTwins ? `${folder.dir} ${withoutLinkage(linkName(it.location ?? ""))}` : undefined,
      defines: [...library.defines, ...(usage?.defines ?? [])],
      systemLibraries: [...library.systemLibraries, ...(usage?.systemLibraries ?? [])],
    };
  }

  /** A reference reads `package:component`, and may end in `@configuration`, `@flavor` or `@@`. */
  #required(
    reference: string,
    current: string | undefined,
    preferred: Linkage | undefined,
  ): readonly Library[] {
    const { cps, flavor: own } = this.description;
    const [, name = "", component, after] =
      /^([^:@]*)(?::([^@]*))?(?:@(.+))?/.exec(reference) ?? [];
    const flavor = after === "@" ? current : (after ?? own);
    const choice = { component, preferred, flavor, orWhole: cps.x_ws_inferred };
    const isOwn = name === "" || name === cps.name;
    if (isOwn && component && cps.components[component] && !linkageOf(cps, component)) return [];
    if (isOwn && (!this.description.isBuiltByWs || flavor === own)) return this.components(choice);
    const usage = cps.requires?.[name]?.x_ws_usage;
    const found = this.neighbours.named(name || this.id.name, choice, usage);
    if (found) return found;
    // CMake writes its own notion of threads as if it were a package.
    if (name === "Threads") return [this.#threads()];
    const message = `${formatCoordinate(this.id)} needs ${name}, which was not fetched`;
    throw new WsError("native.missing", message, {
      hint: "map its import and runtime configurations, and do not exclude that module",
    });
  }

  #threads(): Library {
    return this.#withoutRequirements("Threads", "headers", { link_features: ["threads"] });
  }
}
