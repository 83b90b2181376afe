/**
 * What a step depends on beyond its command and the files that its tool reports: programs, files
 * that arguments name, and variables. All become inputs of the plan, so that its keys are current.
 */
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { getOrCreate } from "../../platform/collections.ts";
import { digestOfFile, keyOf } from "../../platform/digest.ts";
import { fileState } from "../../platform/fs/file-state.ts";
import { chunksOf, isFile, readIfPresent } from "../../platform/fs/files.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import { findProgram } from "../../platform/process/programs.ts";

const COMPILER_VARIABLES = [
  ...["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "OBJC_INCLUDE_PATH"],
  ...["OBJCPLUS_INCLUDE_PATH", "GCC_EXEC_PREFIX", "COMPILER_PATH", "SOURCE_DATE_EPOCH"],
  ...["CCC_OVERRIDE_OPTIONS", "SDKROOT", "DEVELOPER_DIR", "MACOSX_DEPLOYMENT_TARGET"],
  ...["CL", "_CL_", "INCLUDE", "EXTERNAL_INCLUDE", "ML"],
];
const LINKER_VARIABLES = [
  ...["LIBRARY_PATH", "LD_RUN_PATH", "LDEMULATION", "GNUTARGET", "ZERO_AR_DATE"],
  ...["LINK", "_LINK_", "LIB"],
];
/** A larger program is known to a compiler cache by its size and time, as ccache does it. */
const LARGEST_HASHED_PROGRAM = 1 << 20;

export interface StepKey {
  readonly key: string;
  /** The same for a compiler cache: it is equal in two workspaces that have equal files. */
  shared(): string;
}

function interpreterOf(program: string): string[] {
  try {
    for (const chunk of chunksOf(program)) {
      const line = /^#!\s*(.*)/.exec(chunk.toString("utf8", 0, 256))?.[1] ?? "";
      const [first = "", ...rest] = line.split(/\s+/);
      const named = first.endsWith("/env") ? rest.find((it) => !/^-|=/.test(it)) : first;
      return named ? [named] : [];
    }
  } catch {
    // A program need not be readable.
  }
  return [];
}

export class StepKeys {
  readonly #keys = new Map<string, StepKey>();
  readonly #states = new Map<string, string | null>();

  /** `isMade` tells the files that the build writes. */
  constructor(
    private readonly root: string,
    private readonly inputs: Inputs,
    private readonly toolEnv: Readonly<Record<string, string>>,
    private readonly isMade: (file: string) => boolean,
  ) {}

  /** The text of a response file. Empty if there is none. */
  textOf(name: string): string {
    const file = resolve(this.root, name);
    return this.#stateOf(file) ? (readIfPresent(file)?.toString() ?? "") : "";
  }

  /** `named` are absolute, and need not exist. */
  of(programs: readonly string[], named: readonly string[], onlyCompiles: boolean): StepKey {
    return getOrCreate(this.#keys, JSON.stringify([programs, named, onlyCompiles]), () => {
      const names = [...COMPILER_VARIABLES, ...(onlyCompiles ? [] : LINKER_VARIABLES)];
      const variables = names.flatMap((name) => {
        const value = this.toolEnv[name] ?? this.inputs.variable(name);
        return value === undefined ? [] : `${name}=${value}`;
      });
      const direct = this.#find(programs);
      const tools = [...direct, ...this.#find(direct.flatMap(interpreterOf))];
      const files = named.filter((file) => this.#stateOf(file));
      const states = [...tools, ...files].map((file) => [file, this.#stateOf(file)]);
      const identify = (tool: string): string => {
        const { size, mtimeMs } = statSync(tool);
        return size > LARGEST_HASHED_PROGRAM ? `${size} ${mtimeMs}` : digestOfFile(tool);
      };
      let shared: string | undefined;
      return {
        key: keyOf([this.root, variables, states]),
        shared: () =>
          (shared ??= keyOf([variables, tools.map(identify), files.map((it) => digestOfFile(it))])),
      };
    });
  }

  #find(programs: readonly string[]): string[] {
    return programs.flatMap((it) => (this.isMade(it) ? [] : (findProgram(it, this.inputs) ?? [])));
  }

  #stateOf(file: string): string | null {
    return getOrCreate(this.#states, file, () => {
      if (this.isMade(file)) return null;
      if (isFile(file)) return this.inputs.fileState(file);
      // A folder's state moves with its entries. An argument may also be no valid path at all.
      if (fileState(file) === null) this.inputs.fileState(file);
      return null;
    });
  }
}
