import type { Coordinate } from "../model/coordinate.ts";
import type { ModuleFile } from "../repository/module-file.ts";
import type { Repository } from "../repository/repository.ts";

/** A module as files of one repository. */
export interface Publication {
  readonly id: Coordinate;
  readonly repository: Repository;
  readonly artifacts: readonly ModuleFile[];
  readonly descriptor: ModuleFile & { readonly source: Buffer };
  /** Whether a descriptor that is there says the same as ours. */
  isSameDescriptor(published: Buffer): boolean;
  /** If set, a release that is there is left as it is, unless this throws. */
  requireEquivalent?(): Promise<void>;
  /** True for a snapshot, which is no release. */
  readonly mayChange?: boolean;
  /** Whether the files are promoted: the server may have them already, and each is read back. */
  readonly isCopy?: boolean;
  /**
   * Lists that the module must join once it exists, with their checksum files. They are shared, so
   * each is made from what is there now.
   */
  indexes?(): Promise<ModuleFile[]>;
}
