import type { CleanupRule } from "../model/cleanup.ts";
import type { Manifest } from "./schema/manifest.ts";
import type { ValidatedFile } from "./validated-file.ts";

export function readCleanupRules(source: ValidatedFile<Manifest>): CleanupRule[] {
  return (source.data.cleanupRepository ?? []).map((rule, index) => {
    const position = source.valueAt("cleanupRepository", index);
    const criteria = [rule.matching, rule.olderThan, rule.keepNewest, rule.keepOnePer];
    if (criteria.every((it) => it === undefined)) {
      const hint = "give it matching, olderThan, keepNewest or keepOnePer";
      source.addProblem(position, "this rule does not say which versions to delete", hint);
    }
    for (const pattern of rule.modules.filter((it) => it !== "*" && it.split(":").length !== 2)) {
      const message = `"${pattern}" is no pattern for a module`;
      const hint = "write group:name, such as com.example:*";
      source.addProblem(source.valueAt("cleanupRepository", index, "modules"), message, hint);
    }
    return { ...rule, position };
  });
}
