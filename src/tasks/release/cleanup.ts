import { pathFrom } from "../../manifest/validated-file.ts";
import type { CleanupRule } from "../../model/cleanup.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import { groupBy, sum } from "../../platform/collections.ts";
import { asWsError, settleAll, WsError } from "../../platform/error.ts";
import { covers, planCleanup } from "../../publishing/cleanup-plan.ts";
import { repositoriesCalled } from "../../publishing/named-repository.ts";
import { deleteStoredVersion, listStoredVersions } from "../../publishing/stored-versions.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Session } from "../../session/session.ts";
import { carryOut } from "../../session/task-plan.ts";
import { openRepository } from "../../workspace/descriptors/repositories.ts";
import { loadProjects } from "../../workspace/load.ts";
import { requireRoot } from "../../workspace/root.ts";

export interface CleanupReport {
  readonly deleted: boolean;
  readonly repositories: readonly {
    readonly repository: string;
    /** `size` is given for those that go. */
    readonly versions: readonly {
      id: string;
      action: "keep" | "delete";
      reason: string;
      size?: number;
    }[];
  }[];
}

/** Only the root's rules count: a fetched project must not be able to delete anything. */
export async function cleanupRepository(
  session: Session,
  confirmed: boolean,
): Promise<CleanupReport> {
  const { root } = await loadProjects(session, requireRoot(session));
  if (root.cleanupRules.length === 0)
    throw new WsError("manifest.cleanup", `${root.id.name} has no rules for cleaning up`, {
      hint: "add a cleanupRepository block: see docs/releases.md",
    });
  const limit = root.limits.descriptorSize;
  const open = (word: string, { position }: CleanupRule): [Repository, ...Repository[]] => {
    try {
      return repositoriesCalled(word, pathFrom(position, "."), root).map((it) =>
        openRepository(session, it, root.limits),
      ) as [Repository];
    } catch (error) {
      throw asWsError(error).with({ position });
    }
  };
  const others = root.repositories.map((it) => openRepository(session, it, root.limits));
  const plans = await settleAll(
    [...groupBy(root.cleanupRules, (rule) => open(rule.repository, rule)[0].spec.location)].map(
      async ([location, rules]) => {
        const candidates = open(rules[0].repository, rules[0]);
        const { repository, storedVersions } = await listStoredVersions(
          candidates,
          others,
          limit,
          (id) => rules.some((it) => covers(it, id)),
        );
        const users = rules
          .flatMap((rule) => rule.usedBy?.map((it) => open(it, rule)) ?? [])
          .filter(([it]) => it.spec.location !== location);
        const outside = await settleAll(
          users.map((it) => listStoredVersions(it, [repository, ...others], limit, () => false)),
        );
        const verdicts = planCleanup(
          rules,
          storedVersions,
          outside.flatMap((it) => it.storedVersions),
          Date.now(),
        );
        const going = new Set(verdicts.filter(({ goes }) => goes).map(({ version }) => version));
        // A pattern without the version can give two versions one file.
        const kept = new Set(
          storedVersions.filter((it) => !going.has(it)).flatMap(({ files }) => files),
        );
        const entries = verdicts.map(async ({ version, goes, reason }) => {
          const files = goes ? version.files.filter((it) => !kept.has(it)) : [];
          const stats = await settleAll(files.map((it) => repository.transport.stat(it)));
          return {
            stored: { ...version, files },
            goes,
            reason,
            size: goes ? sum(stats, (it) => it?.size ?? 0) : undefined,
          };
        });
        return { repository, entries: await settleAll(entries) };
      },
    ),
  );
  const { deleted } = await carryOut(session, {
    report: { deleted: false },
    async execute() {
      if (!confirmed) return;
      for (const { repository } of plans) await repository.transport.prepareToWrite();
      for (const { repository, entries } of plans) {
        for (const { stored } of entries.filter(({ goes }) => goes)) {
          session.emit({ type: "notice", message: `deleting ${formatCoordinate(stored.id)}` });
          await deleteStoredVersion(repository, stored, limit);
        }
      }
      return { deleted: true };
    },
  });
  return {
    deleted,
    repositories: plans.map(({ repository, entries }) => ({
      repository: repository.spec.location,
      versions: entries.map(({ stored, goes, reason, size }) => ({
        id: formatCoordinate(stored.id),
        action: goes ? "delete" : "keep",
        reason,
        size,
      })),
    })),
  };
}
