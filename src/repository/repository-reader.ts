/** What the readers of descriptors see of a repository. */
import type { XmlElement } from "../formats/xml.ts";
import type { Coordinate } from "../model/coordinate.ts";
import type { RepositorySpec } from "../model/repository-spec.ts";
import type { Located } from "./layout.ts";
import type { Absent } from "./transport.ts";

export interface TextFile {
  readonly text: string;
  readonly address: string;
}

/** The small files of one repository, as the cache and the user's options let them be seen. */
export interface RepositoryReader {
  readonly spec: RepositorySpec;
  /**
   * `bundled` is the file's path in an offline bundle. `location` is given for a file that a
   * descriptor names that way.
   */
  read(path: string, bundled: string, location?: string): Promise<TextFile | Absent>;
  exists(path: string): Promise<true | Absent>;
}

/** A parsed file, and where it was found. */
export interface XmlFile {
  readonly root: XmlElement;
  readonly address: string;
  readonly reader: RepositoryReader;
  readonly path: string;
  /** Its path in an offline bundle. */
  readonly bundled: string;
}

/** A module's main file, ivy.xml or POM. */
export interface Document extends XmlFile, Located {}

/** Finds a parent or a BOM in any repository of the same kind. */
export type DocumentFinder = (id: Coordinate, kind: RepositorySpec["kind"]) => Promise<Document>;
