import type { CleanupRule } from "../model/cleanup.ts";
import type { Manifest } from "./schema/manifest.ts";
import type { ValidatedFile } from "./validated-file.ts";

export function readCleanupRules(source: ValidatedFile<Manifest>): CleanupRule[] {
  return (source.data.cleanupRepository ?? []).map((rule, index) => {
    const position = source.valueAt("cleanupRepository", index);
    if (
      [rule.matching, rule.olderThan, rule.keepNewest, rule.keepOnePer].every(
        (it) => it === undefined,
      )
    ) {
      source.addProblem(
        position,
        "this rule does not say which versions to delete",
        "give it matching, olderThan, keepNewest or keepOnePer",
      );
    }
    for (const pattern of rule.modules.filter((it) => it !== "*" && it.split(":").length !== 2)) {
      source.addProblem(
        source.valueAt("cleanupRepository", index, "modules"),
        `"${pattern}" is no pattern for a module`,
        "write group:name, such as com.example:*",
      );
    }
    return { ...rule, position };
  });
}
