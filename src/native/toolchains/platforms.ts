import {
  canonicalArch,
  HOST,
  HOST_PLATFORM,
  type Machine,
  type Native,
  type Platform,
} from "../../model/native.ts";

export function platformsOf({ platforms }: Pick<Native, "platforms">): Map<string, Platform> {
  return new Map([[HOST_PLATFORM, {}], ["x64", {}], ["Win32", {}], ...platforms]);
}

export function machineOf(name: string, { os = HOST.os, arch = name }: Platform): Machine {
  return { os, arch: canonicalArch(arch) };
}
