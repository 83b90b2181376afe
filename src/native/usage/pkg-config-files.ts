/** Finds a module's .pc files, and reads them as if they had been installed where they lie. */
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { readPkgConfig, requiredNames } from "../../formats/pkg-config.ts";
import { distinctBy } from "../../platform/collections.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { splitWords } from "../../platform/process/quoting.ts";
import type { GraphContext } from "../graph/context.ts";
import type { ModuleFolder } from "./usual-layout.ts";

/** What a .pc file asks of all its users, or only of those who link statically. */
export interface PkgConfigPart {
  readonly cflags: readonly string[];
  readonly libs: readonly string[];
  readonly requires: readonly string[];
}

export interface RelocatedPkgConfig {
  readonly name: string;
  readonly version: string;
  readonly variables: ReadonlyMap<string, string>;
  readonly public: PkgConfigPart;
  readonly private: PkgConfigPart;
}

const PLACES = ["lib", "lib64", "lib/*", "share", "libdata"];

// These stand in for paths until a line is split into words, since a path may hold spaces.
const PREFIX = "\uE000";
const STATED_PREFIX = "\uE001";

/** With the prefix that each belongs to. */
export function pkgConfigFiles(module: ModuleFolder): { file: string; prefix: string }[] {
  const { top, prefix = top, context } = module;
  const found = [...new Set([prefix, top])].flatMap((home) =>
    PLACES.flatMap((place) => context.files.matching(home, `${place}/pkgconfig/*.pc`))
      .filter((file) => context.files.isFile(file))
      .map((file) => ({ file, prefix: home })),
  );
  return distinctBy(found, ({ file }) => basename(file));
}

/** The absolute prefix that the file was written for, if it names one. */
function statedPrefixOf(text: string): string | undefined {
  const { variables } = readPkgConfig(text, new Map([["pcfiledir", "."]]));
  const folder = variables.get("libdir") ?? variables.get("includedir") ?? "";
  const prefix = variables.get("prefix") ?? folder.replace(/\/(lib|lib64|include)(\/[^/]*)?$/, "");
  return /^(\/|\w:)/.test(prefix) || variables.get("prefix") === "" ? prefix : undefined;
}

function withMarkedPrefix(text: string, stated: string): string {
  const escaped = stated.replace(/\/$/, "").replace(/[^\w/]/g, "\\$&");
  const whole = new RegExp(`(?<=[\\s="',:]|-[IL]|-isystem)${escaped}(?=[/\\s"',:]|$)`, "g");
  return escaped ? text.replace(whole, STATED_PREFIX) : text;
}

function relocate(file: string, prefix: string, context: GraphContext): RelocatedPkgConfig {
  const text = String(context.inputs.file(file));
  const stated = statedPrefixOf(text);
  const fixed = new Map([["pcfiledir", `${PREFIX}/${portableRelative(prefix, dirname(file))}`]]);
  if (stated !== undefined) fixed.set("prefix", PREFIX);
  const { variables, fields } = readPkgConfig(withMarkedPrefix(text, stated ?? ""), fixed);
  const placed = (word: string): string =>
    word.replace(/([\uE000\uE001])([^,:]*)/g, (_, mark: string, rest: string) => {
      const path = resolve(prefix, `./${rest}`);
      // With a prefix such as /usr, a path that is spelled out may mean another package's files.
      const isOwn = mark === PREFIX || context.inputs.exists(path);
      return isOwn || !isAbsolute(stated ?? "") ? path : join(stated ?? "", rest);
    });
  const part = (suffix: string): PkgConfigPart => ({
    cflags: splitWords(fields.get(`cflags${suffix}`) ?? "").map(placed),
    libs: splitWords(fields.get(`libs${suffix}`) ?? "").map(placed),
    requires: requiredNames(fields.get(`requires${suffix}`)),
  });
  const own = [...variables].filter(([name]) => name !== "pcfiledir");
  return {
    name: basename(file, ".pc"),
    version: fields.get("version") ?? "",
    variables: new Map(own.map(([name, value]) => [name, value.split(" ").map(placed).join(" ")])),
    public: part(""),
    private: part(".private"),
  };
}

export function shippedPkgConfigs(module: ModuleFolder): RelocatedPkgConfig[] {
  return pkgConfigFiles(module).map(({ file, prefix }) => relocate(file, prefix, module.context));
}
