/** Turns projects into modules: a descriptor and its zips. */

import { join } from "node:path";
import pLimit from "p-limit";
import { installedIn } from "../fetch/installed.ts";
import { textItem, type ZipItem } from "../formats/archive/zip/write.ts";
import { formatIvyDescriptor } from "../formats/ivy/write-descriptor.ts";
import type { MainFiles } from "../formats/maven/write-pom.ts";
import { MANIFEST } from "../manifest/file-names.ts";
import { type Artifact, type Descriptor, fileNameOf } from "../model/descriptor.ts";
import type { Project } from "../model/project.ts";
import type { Package } from "../model/release.ts";
import { getOrCreate, lazy } from "../platform/collections.ts";
import { settleAll } from "../platform/error.ts";
import type { Session } from "../session/session.ts";
import { formatLock, LOCK_FILE } from "../workspace/lock/lock-file.ts";
import { claimOutputs, packagesDir } from "../workspace/outputs.ts";
import { presentPins } from "../workspace/sources/present-pins.ts";
import { requireSupported } from "../workspace/unsupported.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { BuildInfo } from "./build-info.ts";
import { withBuildScript } from "./build-script.ts";
import { madeFrom } from "./made-from.ts";
import { requirePublishedNames } from "./meta-dependencies.ts";
import { metaLock, type UnpublishedModule } from "./meta-lock.ts";
import { metaManifest } from "./meta-manifest.ts";
import { PackagePlanner } from "./plan-package.ts";
import { artifactOf, mainFilesOf, publishedDescriptor } from "./published-descriptor.ts";
import { type DerivedPackages, distinctModules, withSuppliedModules } from "./supplied-modules.ts";
import { wrapperItems } from "./wrapper.ts";
import { ensureZip, type Zip } from "./zips.ts";

export interface PackedZip extends Zip {
  readonly artifact: Artifact;
}

export class Release {
  readonly buildInfo: BuildInfo;
  /** Packaging alone needs no repository, so this is put off until a descriptor is needed. */
  readonly #installed = lazy(() => installedIn(this.session, this.workspace));
  readonly #pins = lazy(() => presentPins(this.session, this.workspace));
  readonly #zips = new Map<Project, Promise<PackedZip[]>>();
  /** One zip can keep all workers busy; a few more fill the gaps between small ones. */
  readonly #limit = pLimit(4);

  constructor(
    private readonly session: Session,
    private readonly workspace: Workspace,
    private readonly derived: DerivedPackages,
  ) {
    this.buildInfo = new BuildInfo(session, workspace);
  }

  async descriptor(project: Project): Promise<Descriptor> {
    return publishedDescriptor(
      await this.#installed(),
      project,
      this.#packagesOf(project),
      this.derived,
    );
  }

  async mainFiles(project: Project): Promise<MainFiles> {
    return mainFilesOf(await this.#installed(), project);
  }

  async ivyXml(project: Project): Promise<string> {
    const { branch, licenses = [], extraInfo: stated = new Map() } = project.publishing ?? {};
    const descriptor = await this.descriptor(project);
    const extraInfo = project.thirdParty
      ? madeFrom(await this.#installed(), project, descriptor)
      : stated;
    const epoch = Number(this.session.settings.env.SOURCE_DATE_EPOCH || Number.NaN);
    const publication = Number.isFinite(epoch) ? new Date(epoch * 1000) : new Date();
    const extras = { branch, licenses, extraInfo, description: project.description, publication };
    return formatIvyDescriptor(descriptor, extras);
  }

  requireFiles(project: Project): void {
    new PackagePlanner(this.workspace, project, this.session.emit).requireFiles(project.packages);
  }

  async zips(project: Project): Promise<PackedZip[]> {
    const plain = await this.#plainZips(project);
    const meta = this.#packagesOf(project).filter((it) => it.meta);
    return [...plain, ...(await this.#pack(project, meta))];
  }

  #packagesOf(project: Project): Package[] {
    return withBuildScript(project, this.derived.get(project.dir) ?? project.packages);
  }

  #plainZips(project: Project): Promise<PackedZip[]> {
    const plain = this.#packagesOf(project).filter((it) => !it.meta);
    return getOrCreate(this.#zips, project, () => this.#pack(project, plain));
  }

  async #pack(project: Project, packages: readonly Package[]): Promise<PackedZip[]> {
    if (packages.length === 0) return [];
    const { session, workspace } = this;
    const root = workspace.root.dir;
    requireSupported([project], ["package"], session.emit);
    const fileOf = (pack: Package): string =>
      join(packagesDir(project), fileNameOf(artifactOf(project, pack)));
    const files = this.#packagesOf(project).map(fileOf);
    const destination = session.settings.dryRun || project.thirdParty ? "scratch" : "in place";
    if (destination === "in place") claimOutputs(root, project.dir, files, session.emit);
    const buildInfo = await this.buildInfo.itemsFor(project);
    // By now all projects have claimed their zips, so none packs another's.
    const planner = new PackagePlanner(workspace, project, session.emit);
    return settleAll(
      packages.map(async (pack) => {
        const texts = [
          ...[...pack.textFiles].map(([path, text]) => textItem(path, text)),
          ...[...(pack.links ?? [])].map(([path, name]) => textItem(path, name, "link")),
        ];
        const generated = [...texts, ...(await this.#metaItems(project, pack))];
        return this.#limit(async () => {
          const fallbacks = pack.meta ? [...buildInfo, ...wrapperItems()] : buildInfo;
          const items = planner.plan(pack, generated, fallbacks);
          const zip = await ensureZip(session, root, fileOf(pack), items, destination);
          return { artifact: artifactOf(project, pack), ...zip };
        });
      }),
    );
  }

  async #metaItems(project: Project, pack: Package): Promise<ZipItem[]> {
    const { meta } = pack;
    if (!meta) return [];
    const { workspace } = this;
    const publishing = workspace.projects.filter((it) => it.publishing && !it.supplied);
    const published = withSuppliedModules(workspace, publishing, this.derived);
    requirePublishedNames(workspace, pack, published);
    const pins = await this.#pins();
    const manifest = metaManifest(await this.#installed(), project, { ...pack, meta }, pins);
    const upcoming = distinctModules(published).map(async (each): Promise<UnpublishedModule> => {
      // The repository may hold another machine's build of a third-party library.
      const zips = each.thirdParty ? [] : await this.#plainZips(each);
      return {
        descriptor: { ...(await this.descriptor(each)), project: each.dir },
        digests: new Map(zips.map(({ artifact, sha256 }) => [fileNameOf(artifact), sha256])),
      };
    });
    const modules = await settleAll(upcoming);
    const lock = await metaLock(this.session, this.workspace, manifest, pins, modules);
    return [textItem(MANIFEST, manifest), textItem(LOCK_FILE, formatLock(lock))];
  }
}
