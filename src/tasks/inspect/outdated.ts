import { type Coordinate, moduleKey } from "../../model/coordinate.ts";
import type { Dependency } from "../../model/descriptor.ts";
import { newestFirst } from "../../model/version.ts";
import { distinctBy } from "../../platform/collections.ts";
import { asWsError, settleAll, WsError } from "../../platform/error.ts";
import { Catalog } from "../../resolution/catalog.ts";
import type { ModuleSource } from "../../resolution/graph.ts";
import { allEdges } from "../../resolution/selections.ts";
import type { Session } from "../../session/session.ts";
import { failureOf, Resolver } from "../../workspace/descriptors/resolver.ts";
import { loadProjects, projectIn } from "../../workspace/load.ts";
import { requireRoot } from "../../workspace/root.ts";

export interface Outdated {
  readonly module: string;
  readonly requested: string;
  /** What the workspace has, or would get now if it has no ws.lock. */
  readonly locked: string;
  /** The newest that the request accepts. */
  readonly matching: string;
  readonly newest: string;
  /** Whether a manifest asks for it, and not just another module. */
  readonly declared: boolean;
}

/** No snapshot counts, nor a folder without a module. Offline, the list must be taken on trust. */
async function newestVersion(
  source: ModuleSource,
  current: Coordinate,
  { artifacts }: Dependency,
  isOffline: boolean,
): Promise<string> {
  const listed = await source.versions(current, () => false, artifacts);
  const releases = listed.filter((version) => !version.endsWith("-SNAPSHOT"));
  for (const version of newestFirst([current.version, ...releases])) {
    if (version === current.version || isOffline) return version;
    const id = { ...current, version };
    const hints = { changing: false, artifacts, isListed: true };
    const found = await source.find(id, hints).catch(asWsError);
    if (!(found instanceof WsError && found.code === "resolve.notFound")) return version;
  }
  return current.version;
}

export async function outdated(session: Session, name?: string): Promise<{ modules: Outdated[] }> {
  const workspace = await loadProjects(session, requireRoot(session));
  const { offline } = session.settings;
  const focus = projectIn(workspace, session, name);
  const projects = focus === workspace.root ? workspace.projects : [focus];
  if (projects.some((it) => it.thirdPartyDependencies.length > 0)) {
    session.emit({
      type: "warning",
      message: "third-party libraries are not checked for newer versions",
      hint: "ask their makers, and change the URL or the tag in thirdPartyDependencies",
    });
  }
  const resolver = new Resolver(session, workspace);
  const uncached = new Resolver(session, workspace, () => true);
  const rows = projects.map(async (project) => {
    const resolutions = await resolver.resolve(project);
    // A conflict is a good reason to ask what else there is.
    const failure = failureOf(resolutions.filter(({ conflicts }) => conflicts().length === 0));
    if (failure) throw failure;
    const source = uncached.sourceFor(project);
    const catalog = new Catalog(source);
    const edges = allEdges(resolutions).filter(({ selected }) => selected && !selected.project);
    const declaredFirst = edges.toSorted(
      (a, b) => Number(!a.dependency.declaration) - Number(!b.dependency.declaration),
    );
    return settleAll(
      distinctBy(declaredFirst, (edge) => edge.selected).map(
        async ({ requested, selected, dependency }): Promise<Outdated> => {
          const locked = selected?.id.version ?? "";
          const [matching, newest] = await Promise.all([
            catalog.choose(requested, dependency),
            newestVersion(source, { ...requested, version: locked }, dependency, offline),
          ]);
          if (matching instanceof WsError) throw matching;
          return {
            module: moduleKey(requested),
            requested: requested.version,
            locked,
            matching,
            newest,
            declared: !!dependency.declaration,
          };
        },
      ),
    );
  });
  return {
    modules: distinctBy((await settleAll(rows)).flat(), (it) =>
      [it.module, it.requested, it.locked].join(),
    ),
  };
}
