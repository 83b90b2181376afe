/** A repository's modules as they are now, read without the cache, to copy or delete them. */

import { type Coordinate, formatCoordinate } from "../model/coordinate.ts";
import type { Descriptor } from "../model/descriptor.ts";
import { newestFirst, parseSelector } from "../model/version.ts";
import { getOrCreate } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import { decodeText } from "../platform/text/encoding.ts";
import { modulesAmong } from "./crawl.ts";
import { describe, findDocument } from "./describe.ts";
import type { Repository } from "./repository.ts";
import type { Document, RepositoryReader } from "./repository-reader.ts";
import { Absent } from "./transport.ts";
import { listVersions } from "./versions.ts";

export interface IndexedModule {
  readonly repository: Repository;
  readonly descriptor: Descriptor;
  /** Of the ivy.xml or the POM. */
  readonly path: string;
  /** By path: the descriptor, and the other small files of the module that describe it. */
  readonly texts: ReadonlyMap<string, Buffer>;
  /** By path: the files among `texts` that are named by a location, and that location. */
  readonly references: ReadonlyMap<string, string>;
  /** Its parents and BOMs, without which it cannot be read. */
  readonly ancestors: readonly Coordinate[];
  /** When the descriptor says that it was published. */
  readonly published: number | undefined;
}

function publicationOf({ root }: Document): number | undefined {
  const stated = root.children.find(({ name }) => name === "info")?.attributes.publication ?? "";
  const time = Date.parse(
    stated.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/, "$1-$2-$3T$4:$5:$6Z"),
  );
  return /^\d{14}$/.test(stated) && time > 0 ? time : undefined;
}

export class ModuleIndex {
  readonly #modules = new Map<string, Promise<IndexedModule | undefined>>();

  /** `others` are searched for parents and BOMs. */
  constructor(
    readonly repository: Repository,
    private readonly limit: number,
    private readonly others: readonly Repository[] = [],
  ) {}

  /** For a dynamic version, the newest that fits. */
  async find(requested: Coordinate): Promise<IndexedModule | undefined> {
    const { kind, accepts, acceptsStatus } = parseSelector(requested.version);
    if (kind === "exact")
      return getOrCreate(this.#modules, formatCoordinate(requested), () => this.#read(requested));
    const listed = await listVersions(this.repository, requested, this.limit);
    const versions = newestFirst(listed.filter((it) => typeof it === "string"));
    for (const version of versions.filter(accepts)) {
      const found = await this.#read({ ...requested, version });
      if (found && (acceptsStatus?.(found.descriptor.status) ?? true)) return found;
    }
    return undefined;
  }

  #reader(
    repository: Repository,
    texts = new Map<string, Buffer>(),
    references = new Map<string, string>(),
  ): RepositoryReader {
    return {
      spec: repository.spec,
      exists: async (path) => (await repository.transport.probe(path)) ?? true,
      read: async (path, _, location) => {
        const bytes = await repository.read(path, this.limit);
        if (bytes instanceof Absent) return bytes;
        texts.set(path, bytes);
        if (location !== undefined) references.set(path, location);
        const address = repository.transport.address(path);
        return { text: await decodeText(bytes, address, () => {}), address };
      },
    };
  }

  async #read(id: Coordinate): Promise<IndexedModule | undefined> {
    const { repository } = this;
    const texts = new Map<string, Buffer>();
    const references = new Map<string, string>();
    const document = await findDocument(this.#reader(repository, texts, references), id);
    if (Array.isArray(document)) return undefined;
    const ancestors: Coordinate[] = [];
    const descriptor = await describe(document, async (ancestor, kind) => {
      ancestors.push(ancestor);
      for (const each of [repository, ...this.others].filter(({ spec }) => spec.kind === kind)) {
        const found = await findDocument(this.#reader(each), ancestor);
        if (!Array.isArray(found)) return found;
      }
      throw new WsError(
        "resolve.notFound",
        `${document.address} builds on ${formatCoordinate(ancestor)}, which was not found`,
        {
          hint: "list the repository that has it under `repositories`",
        },
      );
    });
    // A location may lead to another module's own descriptor.
    ancestors.push(...modulesAmong(repository, [...references.keys()]));
    const [{ path }, published] = [document, publicationOf(document)];
    return { repository, descriptor, path, texts, references, ancestors, published };
  }
}
