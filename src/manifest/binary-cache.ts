import type { BinaryCacheSpec } from "../model/repository-spec.ts";
import { readRepository } from "./repositories.ts";
import type { UserConfig } from "./schema/manifest.ts";
import type { ValidatedFile } from "./validated-file.ts";

/** A block with `push` alone changes that of the `inherited` cache, if there is one. */
export function readBinaryCache(
  source: ValidatedFile<UserConfig>,
  inherited?: BinaryCacheSpec,
): BinaryCacheSpec | undefined {
  if (!source.data.binaryCache) return undefined;
  const { push = false, ...entry } = source.data.binaryCache;
  const hasOnlyPush = Object.values(entry).every((it) => it === undefined);
  if (hasOnlyPush && inherited) return { ...inherited, push };
  if (entry.flatDir !== undefined || (entry.ivy === undefined) === (entry.maven === undefined)) {
    return source.addProblem(
      source.keyAt("binaryCache", "flatDir"),
      "binaryCache needs exactly one of ivy and maven",
      "a plain folder will do too, as in `ivy: ../binaries`",
    );
  }
  const repository = readRepository(source, entry, ["binaryCache"]);
  return repository && { repository, push };
}
