/** The `build_info` folder of every zip: which sources it was made from, and by which build. */

import { basename } from "node:path";
import { textItem, type ZipItem } from "../formats/archive/zip/write.ts";
import type { Project } from "../model/project.ts";
import { BUILD } from "../platform/build.ts";
import { getOrCreate } from "../platform/collections.ts";
import { asWsError } from "../platform/error.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import { abridge } from "../platform/text/wording.ts";
import type { Session } from "../session/session.ts";
import { workingFoldersFrom } from "../workspace/project-order.ts";
import { type Inspection, inspect } from "../workspace/sources/inspect.ts";
import { publicAddressOf } from "../workspace/third-party/public-address.ts";
import type { Workspace } from "../workspace/workspace.ts";

export class BuildInfo {
  readonly #inspections = new Map<string, Promise<Inspection | undefined>>();

  constructor(
    private readonly session: Session,
    private readonly workspace: Workspace,
  ) {}

  /** Paths are relative to the project, so that where it is checked out does not matter. */
  async itemsFor(project: Project): Promise<ZipItem[]> {
    const { BUILD_NUMBER, BUILD_URL } = this.session.settings.env;
    const folders = project.thirdParty ? [] : workingFoldersFrom(this.workspace, project.dir);
    const files = new Map([
      ["build_number.txt", BUILD_NUMBER],
      ["build_url.txt", BUILD_URL],
      ["versions.txt", `ws ${BUILD.version}`],
    ]);
    const { origin } = project.thirdParty ?? {};
    if (origin) files.set("source_url.txt", publicAddressOf(origin));
    if (origin?.kind === "repository") files.set("source_revision.txt", origin.source.revision);
    const inspections = await Promise.all(folders.map((dir) => this.#inspect(dir)));
    for (const [index, dir] of folders.entries()) {
      const path = portableRelative(project.dir, dir);
      const isAmbiguous = folders.some(
        (it) => it !== dir && it !== project.dir && basename(it) === basename(dir),
      );
      const name = isAmbiguous ? path.replaceAll("/", "_") : basename(dir);
      const prefix = dir === project.dir ? "" : `source_dependencies/${name}/`;
      const { url, revision, changes = [] } = inspections[index] ?? {};
      files.set(`${prefix}source_path.txt`, path);
      files.set(`${prefix}source_url.txt`, url?.replace(/^(https?:\/\/)[^/]*@/, "$1") ?? "n/a");
      files.set(`${prefix}source_revision.txt`, revision ?? "n/a");
      files.set(`${prefix}source_changes.txt`, changes.toSorted().join("\n"));
    }
    return [...files].flatMap(([name, text]) =>
      text ? textItem(`build_info/${name}`, `${text}\n`) : [],
    );
  }

  /** Warns of every checkout that was looked at and has uncommitted changes. */
  async warnOfChanges(): Promise<void> {
    for (const [dir, inspection] of this.#inspections) {
      const changes = (await inspection)?.changes ?? [];
      if (changes.length === 0) continue;
      const consequence = "so its revision does not reproduce this release";
      this.session.emit({
        type: "warning",
        message: `${basename(dir)} has uncommitted changes, ${consequence}`,
        details: abridge(changes),
        hint: "they are listed in build_info/source_changes.txt of each zip",
      });
    }
  }

  #inspect(dir: string): Promise<Inspection | undefined> {
    const source = this.workspace.checkouts.find((checkout) => checkout.dir === dir)?.declared
      .source;
    return getOrCreate(this.#inspections, dir, () =>
      inspect(this.session, this.workspace, dir, source).catch((error: unknown) => {
        const message = `the revision of ${dir} is not recorded: ${asWsError(error).message}`;
        this.session.emit({ type: "warning", message });
        return undefined;
      }),
    );
  }
}
