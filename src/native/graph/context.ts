import type { BuildType, Machine } from "../../model/native.ts";
import type { Warning } from "../../platform/events.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import type { Conventions, Toolchain } from "../toolchains/toolchain.ts";
import type { FileIndex } from "./file-index.ts";

/** One platform and configuration. Its flavors share a graph, since they can use each other. */
export interface BuildTarget {
  readonly platform: string;
  readonly configuration: string;
  readonly machine: Machine;
  readonly buildType: BuildType;
  readonly toolchain: Conventions;
}

export interface GraphContext {
  readonly target: BuildTarget;
  readonly files: FileIndex;
  readonly inputs: Inputs;
  readonly env: NodeJS.ProcessEnv;
  warn(warning: Warning): void;
}

export interface BuildContext extends GraphContext {
  readonly target: BuildTarget & { readonly toolchain: Toolchain };
}
