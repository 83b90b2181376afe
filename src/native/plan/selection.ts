/** A build of some components alone, and of what they need. */
import { type Variant, variantName } from "../../model/configuration-set.ts";
import { type Component, HOST_PLATFORM, holdsIn, isPublished } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import { ExternalBuilder } from "../external/external-builder.ts";
import type { Selection } from "../graph/library.ts";
import { projectsForComponents } from "../graph/tool-references.ts";
import type { Builder, Planned } from "./builder.ts";

function componentsIn(projects: readonly Project[]): [Component, Project][] {
  return projects.flatMap((project) =>
    (project.native?.components ?? []).map((it): [Component, Project] => [it, project]),
  );
}

function componentNamed(
  name: string,
  focus: Project,
  projects: readonly Project[],
): [Component, Project] {
  const all = componentsIn(projects);
  const named = all.filter(([it]) => it.name === name);
  const found = named.find(([, it]) => it === focus) ?? (named.length === 1 ? named[0] : undefined);
  if (found) return found;
  if (named.length > 1) {
    throw new WsError("usage.option", `several projects have a component "${name}"`, {
      details: named.map(([, { id, dir }]) => [id.name, dir]),
      hint: `name the project: \`ws <project>:build --component ${name}\``,
    });
  }
  const known = new Set(all.map(([it]) => it.name));
  throw new WsError("usage.option", `there is no component "${name}"`, {
    hint: known.size > 0 ? suggest(name, known) : "only a project with `native` has components",
  });
}

/** Unlike a limit on flavors, these do not depend on which flavors its project has. */
function isBuiltIn({ limits }: Component, { platform = "", configuration = "" }: Variant): boolean {
  const variant = { platform: [platform], configuration: [configuration] };
  return holdsIn({ ...limits, flavor: undefined }, variant);
}

/** A component of the addressed project wins over those of the projects below it. */
export function selectComponents(
  names: readonly string[],
  focus: Project,
  projects: readonly Project[],
): Selection {
  return new Map(names.map((name) => componentNamed(name, focus, projects)));
}

export function checkAllBuilt(selection: Selection, planned: readonly Planned[]): void {
  const built = planned.flatMap(({ generator }) =>
    generator.binaries.all.map((it) => it.component),
  );
  const variants = planned.map(({ variant }) => variant);
  const missing = [...selection.keys()].find((it) => !built.includes(it));
  if (!missing) return;
  const message = `${missing.name} is not built for ${variants.map(variantName).join(", ")}`;
  throw new WsError("usage.option", message, {
    position: missing.position,
    hint: "choose one of its variants with --platform, --configuration or --flavor",
  });
}

/** Does for a selection what `ExternalBuilder` does for whole projects. */
export class SelectionBuilder {
  /** The arguments of each of its calls. */
  readonly #turns: [ExternalBuilder, Project[], Variant][];

  constructor(
    session: Session,
    builder: Builder,
    selection: Selection,
    variants: readonly Variant[],
    toolchain?: string,
  ) {
    const forTarget = new ExternalBuilder(session, builder, toolchain);
    // `--toolchain` names the host's only if the host's platform was asked for.
    const hasHost = variants.some(({ platform }) => platform === HOST_PLATFORM);
    const forHost = hasHost ? forTarget : new ExternalBuilder(session, builder);
    this.#turns = variants.flatMap((variant): [ExternalBuilder, Project[], Variant][] => {
      const built = [...selection].filter(([it]) => isBuiltIn(it, variant));
      const { onHost, onTarget } = projectsForComponents(builder.locator, built, variant);
      return [
        [forHost, onHost, { ...variant, platform: HOST_PLATFORM }],
        [forTarget, onTarget, variant],
      ];
    });
  }

  /** Those that it builds, without what lies behind them. */
  get projects(): Project[] {
    return [...new Set(this.#turns.flatMap(([, projects]) => projects))];
  }

  async preview(): Promise<boolean> {
    let isDue = false;
    for (const [builder, projects, variant] of this.#turns)
      if (await builder.preview(projects, [variant])) isDue = true;
    return isDue;
  }

  async build(): Promise<void> {
    for (const [builder, projects, variant] of this.#turns)
      await builder.build(projects, [variant]);
  }
}

/** Undefined if none of its libraries and executables is left out. */
export function publishedComponentsOf(project: Project): Selection | undefined {
  const all = componentsIn([project]).filter(([{ kind }]) => kind !== "test");
  const published = all.filter(([it]) => isPublished(it));
  return published.length < all.length ? new Map(published) : undefined;
}
