// Writes POMs and maven-metadata.xml without the product's code, so that a mistake there cannot
// cancel itself out.
import { digest } from "./bytes.ts";
import { type Content, Folder } from "./folder.ts";
import type { Sandbox } from "./sandbox.ts";
import { zipOf } from "./zip-builder.ts";

/** XML as data. A list repeats its element, and `undefined` leaves it out. */
export interface Elements {
  [name: string]: string | boolean | undefined | Elements | (string | Elements)[];
}

/** The elements that name `group:name` or `group:name:version`, and any others. */
export function gav(coordinate: string, others: Elements = {}): Elements {
  const [groupId, artifactId, version] = coordinate.split(":");
  return { groupId, artifactId, version, ...others };
}

/** A `<dependencies>` element, to spread into its parent. */
export function needs(...dependencies: (string | Elements)[]): Elements {
  const dependency = dependencies.map((it) => (typeof it === "string" ? gav(it) : it));
  return { dependencies: { dependency } };
}

/** A Maven repository in a folder, laid out as `mvn deploy` leaves it. */
export class MavenRepository extends Folder {
  /** Its entry in a manifest's `repositories`. */
  readonly entry = { maven: this.dir };
  private readonly versions = new Map<string, Set<string>>();

  static async create(sandbox: Sandbox): Promise<MavenRepository> {
    return new MavenRepository((await sandbox.folder("maven")).dir);
  }

  /**
   * Publishes `group:name:version`, and returns the path of its POM.
   * @param files By the end of their name, such as `.zip` or `-linux.nar`. The default is one zip,
   * whose file `version` holds the version, or nothing with the packaging `pom`.
   */
  add(coordinate: string, pom: Elements = {}, files?: Record<string, Content>): Promise<string> {
    const [, , version = ""] = coordinate.split(":");
    const own = pom.packaging === "pom" ? {} : { ".zip": zipOf({ version }) };
    return this.deploy(coordinate, version, pom, files ?? own);
  }

  /** Publishes one more build of a `-SNAPSHOT`. Its zip's file `build` holds the number. */
  async addSnapshot(coordinate: string, build: number, pom: Elements = {}): Promise<void> {
    const [, , version = ""] = coordinate.split(":");
    const timestamp = `2020010${build}.120000`;
    const value = version.replace(/SNAPSHOT$/, `${timestamp}-${build}`);
    await this.deploy(coordinate, value, pom, { ".zip": zipOf({ build: `${build}` }) });
    const updated = timestamp.replace(".", "");
    const snapshotVersion = ["pom", "zip"].map((extension) => ({ extension, value, updated }));
    await this.putMetadata(coordinate, {
      snapshot: { timestamp, buildNumber: `${build}` },
      lastUpdated: updated,
      snapshotVersions: { snapshotVersion },
    });
  }

  /** Writes a file with its checksum. `write` leaves that as it was. */
  async put(file: string, content: Content): Promise<void> {
    await this.write(file, content);
    await this.write(`${file}.sha1`, digest("sha1", content));
  }

  private async deploy(
    coordinate: string,
    fileVersion: string,
    pom: Elements,
    files: Record<string, Content>,
  ): Promise<string> {
    const [group, name, version = ""] = coordinate.split(":");
    const stem = `${folderOf(coordinate)}/${name}-${fileVersion}`;
    for (const [ending, content] of Object.entries(files)) await this.put(stem + ending, content);
    const project = { modelVersion: "4.0.0", ...gav(coordinate), packaging: "zip", ...pom };
    await this.put(`${stem}.pom`, document({ project }));

    const module = `${group}:${name}`;
    const versions = (this.versions.get(module) ?? new Set()).add(version);
    this.versions.set(module, versions);
    await this.putMetadata(module, { latest: version, versions: { version: [...versions] } });
    return `${stem}.pom`;
  }

  private putMetadata(coordinate: string, versioning: Elements): Promise<void> {
    const metadata = gav(coordinate, { versioning });
    return this.put(`${folderOf(coordinate)}/maven-metadata.xml`, document({ metadata }));
  }
}

function folderOf(coordinate: string): string {
  const [group = "", ...rest] = coordinate.split(":");
  return [...group.split("."), ...rest].join("/");
}

/** An XML file with one element on each line. Text is written as it is. */
export function document(root: Elements): string {
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...lines(root), ""].join("\n");
}

function lines(elements: Elements): string[] {
  return Object.entries(elements).flatMap(([name, values]) =>
    [values ?? []].flat().flatMap((value) => {
      if (typeof value !== "object") return [`<${name}>${value}</${name}>`];
      return [`<${name}>`, ...lines(value).map((line) => `  ${line}`), `</${name}>`];
    }),
  );
}
