import { digest } from "./bytes.ts";
import { type Content, Folder } from "./folder.ts";
import { type DescriptorOptions, ivyDescriptor, type Publication } from "./ivy-descriptor.ts";
import type { Sandbox } from "./sandbox.ts";
import { zipOf } from "./zip-builder.ts";

type Files = Record<string, Content>;
type Checksums = ("sha1" | "sha256")[];

/** By default a zip in the first configuration, named after its module. */
interface Artifact extends Partial<Publication> {
  /** What the zip holds. */
  files?: Files;
  /** The artifact's own bytes, in place of `files`. */
  content?: Content;
}

interface ModuleOptions extends DescriptorOptions {
  /** Artifacts beside the module's own zip. */
  artifacts?: Artifact[];
  /** The checksum files to put beside each file. The default is `["sha1"]`. */
  checksums?: Checksums;
}

/** Paths in the repository. */
interface PublishedModule {
  descriptor: string;
  /** The module's own zip. */
  zip: string;
  artifacts: string[];
}

/** An Ivy repository in a folder, laid out as Gradle publishes it. */
export class IvyRepository extends Folder {
  private constructor(
    private readonly sandbox: Sandbox,
    dir: string,
  ) {
    super(dir);
  }

  static async create(sandbox: Sandbox, name = "repo"): Promise<IvyRepository> {
    return new IvyRepository(sandbox, (await sandbox.folder(name)).dir);
  }

  /** An empty second repository. */
  another(name?: string): Promise<IvyRepository> {
    return IvyRepository.create(this.sandbox, name);
  }

  /**
   * Publishes `group:name:version`, over any earlier publication of it.
   * @param zip The files of the module's own zip, or a finished zip. With `{}` it has none.
   */
  async add(
    coordinate: string,
    zip: Files | Uint8Array = {},
    options: ModuleOptions = {},
  ): Promise<PublishedModule> {
    const [group, module = "", version] = coordinate.split(":");
    const folder = `${group}/${module}/${version}`;
    const [conf = "default"] = Object.keys(options.configurations ?? {});
    const artifacts = [...ownZip(zip), ...(options.artifacts ?? [])].map((artifact) => ({
      name: module,
      ext: "zip",
      conf,
      ...artifact,
    }));

    const paths: string[] = [];
    for (const { name, classifier, ext, content, files = {} } of artifacts) {
      const file = `${folder}/${name}-${version}${classifier ? `-${classifier}` : ""}.${ext}`;
      await this.put(file, content ?? zipOf(files), options.checksums);
      paths.push(file);
    }
    const descriptor = `${folder}/ivy-${version}.xml`;
    await this.put(descriptor, ivyDescriptor(coordinate, artifacts, options), options.checksums);
    return { descriptor, zip: `${folder}/${module}-${version}.zip`, artifacts: paths };
  }

  /** Writes a file with its checksum files. `write` leaves those as they were. */
  async put(file: string, content: Content, checksums: Checksums = ["sha1"]): Promise<void> {
    await this.write(file, content);
    for (const algorithm of checksums) {
      await this.write(`${file}.${algorithm}`, digest(algorithm, content));
    }
  }
}

function ownZip(zip: Files | Uint8Array): Artifact[] {
  if (zip instanceof Uint8Array) return [{ content: zip }];
  return Object.keys(zip).length > 0 ? [{ files: zip }] : [];
}
