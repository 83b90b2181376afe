import { readFileSync } from "node:fs";
import { join } from "node:path";
import { formatCoordinate } from "../../model/coordinate.ts";
import type { Project } from "../../model/project.ts";
import { nextVersion } from "../../model/release.ts";
import { Release } from "../../packaging/release.ts";
import { distinctModules, withSuppliedModules } from "../../packaging/supplied-modules.ts";
import { settleAll, throwAll } from "../../platform/error.ts";
import { writeAtomically, writeIfChanged } from "../../platform/fs/files.ts";
import { encodeLike } from "../../platform/text/encoding.ts";
import { releaseProblems, suppliedProblems, targetsOf } from "../../publishing/checks.ts";
import { ivyPublication } from "../../publishing/ivy-publication.ts";
import { mavenPublication } from "../../publishing/maven-publication.ts";
import type { Publication } from "../../publishing/publication.ts";
import { sharedPublication } from "../../publishing/shared-publication.ts";
import { filesIn, planUploads, type UploadPlan, uploadAll } from "../../publishing/upload.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Session } from "../../session/session.ts";
import { carryOut, type Reported } from "../../session/task-plan.ts";
import { openRepository } from "../../workspace/descriptors/repositories.ts";
import { loadSources } from "../../workspace/load.ts";
import { claimOutputs, IVY_FILE } from "../../workspace/outputs.ts";
import { requireRoot, withWorkspaceLock } from "../../workspace/root.ts";
import { requireSupported } from "../../workspace/unsupported.ts";
import { nativePackages } from "./native-packages.ts";
import { releasedProjects } from "./package.ts";

export interface Published {
  readonly id: string;
  readonly repository: string;
  /** Empty if the repository had it all. */
  readonly uploads: readonly { readonly path: string; readonly size: number }[];
}

export interface PublishReport {
  readonly modules: readonly Published[];
}

export function publishedBy(plan: UploadPlan): Published {
  const { id, repository } = plan.publication;
  return {
    id: formatCoordinate(id),
    repository: repository.spec.location,
    uploads: filesIn(plan).map(({ path, size }) => ({ path, size })),
  };
}

async function raiseVersion({ id, publishing }: Project): Promise<void> {
  const file = publishing?.versionFile;
  if (file)
    writeAtomically(file, await encodeLike(readFileSync(file), `${nextVersion(id.version)}\n`));
}

export async function publish(session: Session, name?: string): Promise<Reported<PublishReport>> {
  const root = requireRoot(session);
  const checked = await loadSources(session, root);
  const { limits } = checked.root;
  const released = releasedProjects(checked, session, name);
  requireSupported(released, ["package", "descriptor", "publish"], session.emit);
  throwAll(releaseProblems(checked, released));
  const open = (project: Project): Repository[] =>
    targetsOf(checked, project).map((spec) => openRepository(session, spec, limits));
  const repositories = new Map(
    withSuppliedModules(checked, released).map((it) => [it.dir, open(it)]),
  );
  await settleAll(
    [...repositories.values()].flat().map(({ transport }) => transport.prepareToWrite()),
  );
  const derived = await nativePackages(session, checked, released);

  return withWorkspaceLock(session, root, async () => {
    // Building fetches first, which may have written ws.lock.
    const workspace = await loadSources(session, root);
    const projects = distinctModules(
      withSuppliedModules(workspace, releasedProjects(workspace, session, name), derived),
    );
    throwAll(suppliedProblems(workspace, projects));
    const release = new Release(session, workspace, derived);
    for (const project of projects) release.requireFiles(project);
    const ivyXmls = new Map<string, string>();
    const publications = await settleAll(
      projects.map(async (project): Promise<Publication[]> => {
        const xml = await release.ivyXml(project);
        const descriptor = await release.descriptor(project);
        // The descriptor may leave out the packages of private configurations.
        const zips = (await release.zips(project)).filter(({ artifact }) =>
          descriptor.artifacts.some((it) => it.name === artifact.name),
        );
        if (!project.thirdParty) ivyXmls.set(project.dir, xml);
        const mainFiles = await release.mainFiles(project);
        const packed = { project, descriptor, mainFiles, ivyXml: xml, zips };
        return settleAll(
          (repositories.get(project.dir) ?? []).map(async (it) => {
            const publication =
              it.spec.kind === "maven"
                ? await mavenPublication(it, packed)
                : ivyPublication(it, project.id, xml, zips);
            return project.thirdParty ? sharedPublication(publication, project, xml) : publication;
          }),
        );
      }),
    );
    await release.buildInfo.warnOfChanges();
    const plans = await planUploads(publications.flat(), limits);
    return carryOut(session, {
      report: { modules: plans.map(publishedBy) },
      async execute() {
        for (const [dir, xml] of ivyXmls) {
          claimOutputs(root, dir, [join(dir, IVY_FILE)], session.emit);
          writeIfChanged(join(dir, IVY_FILE), xml);
        }
        await uploadAll(plans, limits, session.emit);
        for (const project of projects) await raiseVersion(project);
      },
    });
  });
}
