import { WsError } from "../platform/error.ts";

/** Bounds on what a repository can make ws do. All lie well above real use. */
export interface Limits {
  /** Bytes in one descriptor or listing. */
  readonly descriptorSize: number;
  /** Modules in one chain of dependencies. */
  readonly graphDepth: number;
  /** Bytes in one module, unpacked. */
  readonly unpackedSize: number;
  /** Archive entries in one module. */
  readonly entryCount: number;
}

export const DEFAULT_LIMITS: Limits = {
  descriptorSize: 16e6,
  graphDepth: 1000,
  unpackedSize: 64e9,
  entryCount: 1e6,
};

export function limitExceeded(limit: keyof Limits, message: string): WsError {
  return new WsError(`limit.${limit}`, message, {
    hint: `if that is intended, raise limits.${limit} in ws.yaml or in <WS_HOME>/config.yaml`,
  });
}
