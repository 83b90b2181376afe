import { formatCoordinate, isPlainCoordinate, parseCoordinate } from "../../model/coordinate.ts";
import type { RepositorySpec } from "../../model/repository-spec.ts";
import { isDynamic } from "../../model/version.ts";
import { settleAll, WsError } from "../../platform/error.ts";
import { repositoriesCalled } from "../../publishing/named-repository.ts";
import { promotionOf } from "../../publishing/promotion.ts";
import { modulesToPromote } from "../../publishing/promotion-walk.ts";
import { planUploads, uploadAll } from "../../publishing/upload.ts";
import { ModuleIndex } from "../../repository/module-index.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Session } from "../../session/session.ts";
import { carryOut, type Reported } from "../../session/task-plan.ts";
import { openRepository } from "../../workspace/descriptors/repositories.ts";
import { loadWorkspaceOrDefaults } from "../../workspace/load.ts";
import { type PublishReport, publishedBy } from "./publish.ts";

/** Works outside a workspace too. */
export async function promote(
  session: Session,
  coordinate: string,
  { from, to }: { from?: string; to?: string },
): Promise<Reported<PublishReport>> {
  const id = parseCoordinate(coordinate);
  if (!id || !isPlainCoordinate(id) || isDynamic(id.version) || !from || !to) {
    throw new WsError("usage.arguments", "promote needs one exact version, and two repositories", {
      hint: "write `ws promote group:name:1.0 --from R --to R`",
    });
  }
  const { startDir } = session.settings;
  const { root, cache } = await loadWorkspaceOrDefaults(session);
  const { limits } = root;
  const limit = limits.descriptorSize;
  // A file that differs from its checksum must not get a new one that agrees.
  const open = (spec: RepositorySpec): Repository =>
    openRepository(
      session,
      { ...spec, checksums: spec.checksums === "ignore" ? "ignore" : "fail" },
      limits,
    );
  const sources = repositoriesCalled(from, startDir, root);
  const targets = repositoriesCalled(to, startDir, root);
  const isAnEnd = ({ location }: RepositorySpec): boolean =>
    [sources, targets].some(([it]) => it.location === location);
  if (sources[0].location === targets[0].location)
    throw new WsError("usage.option", "--from and --to are the same repository", {
      hint: "name the one to copy into with --to",
    });
  const others = root.repositories.filter((it) => it.kind !== "flatDir" && !isAnEnd(it)).map(open);
  for (const spec of sources) {
    const target = open(targets.find(({ kind }) => kind === spec.kind) ?? targets[0]);
    const indexOf = (repository: Repository): ModuleIndex =>
      new ModuleIndex(repository, limit, [open(spec), ...others, target]);
    const source = indexOf(open(spec));
    const first = await source.find(id);
    if (!first) continue;
    await target.transport.prepareToWrite();
    const { emit } = session;
    const indexes = [source, ...others.map(indexOf)];
    const items = await modulesToPromote(first, indexes, indexOf(target), emit);
    const publications = await settleAll(
      items.map((it) =>
        promotionOf(it, target, { limit, emit, temporaryPath: () => cache.temporaryPath() }),
      ),
    );
    const plans = await planUploads(publications, limits);
    return carryOut(session, {
      report: { modules: plans.map(publishedBy) },
      execute: () => uploadAll(plans, limits, emit),
    });
  }
  throw new WsError("promote.missing", `${formatCoordinate(id)} is not in ${sources[0].location}`, {
    hint: "check the version and the repository; a module without a descriptor cannot be promoted",
  });
}
