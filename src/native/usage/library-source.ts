/** How libraries are asked of a module, and how a module asks for those of others. */
import type { Linkage, Usage } from "../../model/native.ts";
import type { Library } from "../graph/library.ts";

export interface LibraryChoice {
  /** Every library in every linkage, not only those that a user gets by default. */
  readonly all?: boolean;
  readonly component?: string;
  /** Whether a module that lacks the component, as another version may, is taken whole. */
  readonly orWhole?: boolean;
  /** It is an error if the library lacks it. */
  readonly linkage?: Linkage;
  /** Taken if the library has it. */
  readonly preferred?: Linkage;
  readonly flavor?: string;
}

/** The rest of the workspace, as one module sees it. */
export interface Neighbours {
  /** The libraries of the module or package of this name. Undefined if there is none. */
  named(name: string, choice: LibraryChoice, usage?: Usage): readonly Library[] | undefined;
  /** The libraries of those of its dependencies that none of the `known` belongs to. */
  besides(known: readonly Library[], preferred: Linkage | undefined): readonly Library[];
  /** A reference, as CPS writes it, to the dependency that a .pc file means by this name. */
  withPkgConfig(name: string): string | undefined;
  /** Whether a dependency has the library that `-l` means by this name. */
  hasLibrary(name: string): boolean;
}
