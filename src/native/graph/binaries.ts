/** Turns the components of every project into binaries, for one target. */

import { variantName } from "../../model/configuration-set.ts";
import {
  type Component,
  holdsIn,
  type LibraryReference,
  type Linkage,
} from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { asWsError, WsError } from "../../platform/error.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { LibraryChoice } from "../usage/library-source.ts";
import { checkLinkage, statedLibrary } from "../usage/stated-usage.ts";
import { binaryOf, publicName } from "./binary.ts";
import type { GraphContext } from "./context.ts";
import { CycleGuard } from "./cycle-guard.ts";
import type { DependencyLocator, Provider } from "./dependency-locator.ts";
import { checkSameFilledFiles } from "./filled-files.ts";
import { type Binary, emptyLibrary, type Library } from "./library.ts";
import { Modules } from "./modules.ts";
import { describeUncompiled } from "./other-languages.ts";
import { unknownLibrary } from "./unknown-library.ts";
import { warnIfNeverBuilt, withLinkageHint } from "./use-advice.ts";

export class Binaries {
  readonly modules: Modules;
  /** What was said about sources in languages that ws does not compile. */
  readonly uncompiled = new Set<string>();
  readonly #made = new Map<string, Binary>();
  readonly #prebuilt = new Map<string, Library>();
  readonly #cycles = new CycleGuard<string>();

  constructor(
    private readonly locator: DependencyLocator,
    private readonly context: GraphContext,
  ) {
    this.modules = new Modules(locator, context, (project, choice) =>
      this.#librariesOf(project, choice),
    );
  }

  /** All that were asked for and all that they need, each after what it needs. */
  get all(): Binary[] {
    return [...this.#made.values()];
  }

  /** A project's binaries in a flavor, or in its first if it has no such flavor. */
  of(
    project: Project,
    wanted: string | undefined,
    kinds: readonly Component["kind"][],
    isChosen: (component: Component) => boolean = () => true,
  ): Binary[] {
    const { platform, configuration } = this.context.target;
    const flavor = flavorAmong(project.native?.flavors, wanted);
    const circumstances = {
      platform: [platform],
      configuration: [configuration],
      flavor: [flavor ?? ""],
    };
    const components = project.native?.components ?? [];
    const isBuilt = ({ limits, test }: Component): boolean =>
      holdsIn(limits, circumstances) &&
      components.every((it) => it.name !== test?.component || isBuilt(it));
    return components
      .filter(
        (component) => kinds.includes(component.kind) && isChosen(component) && isBuilt(component),
      )
      .flatMap((component) =>
        (component.kind === "library" ? component.linkages : (["executable"] as const)).map((it) =>
          this.#binary(project, component, it, flavor),
        ),
      );
  }

  /** An executable component that `generate` runs, whatever variants it is limited to. */
  executable(project: Project, component: Component, wanted: string | undefined): Binary {
    const flavor = flavorAmong(project.native?.flavors, wanted);
    return this.#binary(project, component, "executable", flavor);
  }

  #librariesOf(
    project: Project,
    { component: name, linkage, flavor, all }: LibraryChoice,
  ): Library[] {
    if (all) return this.of(project, flavor, ["library"]).map(({ library }) => library);
    const { components = [], prebuilt = new Map() } = project.native ?? {};
    const libraries = components.filter(({ kind }) => kind === "library");
    const usage = name && prebuilt.get(name);
    if (usage) {
      const origin = { module: project.id, component: name, usage, isPrebuilt: true };
      const { dir } = project;
      const folder = { dir, top: dir, prefix: dir, flavor, context: this.context };
      const library = getOrCreate(this.#prebuilt, [project.dir, name, flavor].join(), () =>
        statedLibrary(emptyLibrary(name, origin), folder, usage),
      );
      checkLinkage(library, linkage);
      return [library];
    }
    const isNamed = (it: Component): boolean =>
      it.linkages.some((each) => publicName(it, each) === name);
    const chosen = libraries.filter((it) =>
      name === undefined ? this.#isAllowed(it) : isNamed(it),
    );
    if (chosen.length === 0) {
      const known = [...libraries.map((it) => it.name), ...prebuilt.keys()];
      const message = `${project.id.name} has no library${name ? ` "${name}"` : ""}`;
      throw new WsError("manifest.native", message, { hint: suggest(name ?? "", known) });
    }
    return chosen.map((component) => {
      const named = component.linkages.find((each) => publicName(component, each) === name);
      const wanted =
        (component.linkages[0] === "headers" ? undefined : linkage) ??
        named ??
        (component.linkages[0] as Linkage);
      if (!component.linkages.includes(wanted)) {
        const message = `${component.name} is not built as a ${wanted} library`;
        throw new WsError("manifest.native", message, { hint: `add ${wanted} to its linkage` });
      }
      if (!this.#isAllowed(component)) {
        const message = `${component.name} is not built for ${variantName(this.context.target)}`;
        throw new WsError("manifest.native", message, {
          hint: "limit its users in the same way, or use it under `when`",
        });
      }
      const flavors = component.limits.flavor ?? project.native?.flavors;
      return this.#binary(project, component, wanted, flavorAmong(flavors, flavor)).library;
    });
  }

  /** A warning, since the component may do without them. Its linkages and flavors share one. */
  #warnOfUncompiled({ project, component, uncompiled }: Binary): void {
    if (uncompiled.length === 0) return;
    const warning = describeUncompiled(project, component, uncompiled);
    if (!this.uncompiled.has(warning.message)) this.context.warn(warning);
    this.uncompiled.add(warning.message);
  }

  #isAllowed({ limits }: Component): boolean {
    const { platform, configuration } = this.context.target;
    return holdsIn(
      { ...limits, flavor: undefined },
      { platform: [platform], configuration: [configuration] },
    );
  }

  #resolve(
    project: Project,
    use: LibraryReference,
    flavor: string | undefined,
  ): readonly Library[] {
    const choice = { linkage: use.linkage, flavor: use.flavor ?? flavor };
    const { components = [], prebuilt = new Map() } = project.native ?? {};
    const own = [...components.map(({ name }) => name), ...prebuilt.keys()];
    let provider: Provider | undefined;
    try {
      const isOwn = own.includes(use.name);
      provider = isOwn ? undefined : this.locator.declaredBy(project, use.name);
      if (!provider && !isOwn) throw unknownLibrary(use.name, own, project, this.locator.projects);
      const libraries = provider
        ? this.modules.librariesOf(provider, { ...choice, component: use.name.split(":")[1] })
        : this.#librariesOf(project, { ...choice, component: use.name });
      if (provider) warnIfNeverBuilt(use, provider, libraries, this.context);
      if (use.flavor === undefined || libraries.some((it) => it.flavor === use.flavor))
        return libraries;
      throw new WsError("manifest.native", `${use.name} has no flavor "${use.flavor}"`, {
        hint: "check the flavors of that library",
      });
    } catch (thrown) {
      const error = withLinkageHint(asWsError(thrown), use, provider);
      throw error.with({ position: error.position ?? use.position });
    }
  }

  #binary(
    project: Project,
    component: Component,
    linkage: Binary["linkage"],
    flavor: string | undefined,
  ): Binary {
    const key = [project.dir, component.name, linkage, flavor].join("\0");
    return getOrCreate(this.#made, key, () => {
      return this.#cycles.enter(key, component.name, () => {
        const binary = binaryOf({ project, component, linkage, flavor }, this.context, {
          resolve: (use) => this.#resolve(project, use, flavor),
          sibling: (name, kinds) => {
            const found = project.native?.components.find(
              (it) => it.name === name && kinds.includes(it.kind),
            );
            return found && this.#binary(project, found, found.linkages[0] ?? "executable", flavor);
          },
        });
        checkSameFilledFiles(binary, this.all);
        this.#warnOfUncompiled(binary);
        return binary;
      });
    });
  }
}

function flavorAmong(
  flavors: readonly string[] = [],
  wanted: string | undefined,
): string | undefined {
  return flavors.find((flavor) => flavor === wanted) ?? flavors[0];
}
