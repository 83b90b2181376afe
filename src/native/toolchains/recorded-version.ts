import { basename } from "node:path";
import { WsError } from "../../platform/error.ts";

const ROOM = {
  Windows: { limits: [0xffff, 0xffff], rule: "its first two numbers are at most 65535" },
  macOS: {
    limits: [0xffff, 0xff, 0xff],
    rule: "its first three numbers are at most 65535.255.255",
  },
} as const;

/** Those numbers of a shared library's version that its header has room for. */
export function recordedVersion(
  system: keyof typeof ROOM,
  file: string,
  version: string,
): number[] {
  const { limits, rule } = ROOM[system];
  const numbers = version.split(".", limits.length).map((it) => Number.parseInt(it, 10));
  if (limits.every((limit, index) => (numbers[index] ?? 0) <= limit)) return numbers;
  throw new WsError("native.toolchain", `${basename(file)} cannot have the version ${version}`, {
    hint: `on ${system}, ${rule}`,
  });
}
