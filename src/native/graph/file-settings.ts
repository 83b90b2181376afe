/** The settings that `when: [{ files }]` gives to some of a component's sources. */
import { AntPattern } from "../../model/ant-pattern.ts";
import { type ComponentSettings, type Conditional, joinSettings } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { isWithin, portableRelative } from "../../platform/fs/paths.ts";
import type { FileIndex } from "./file-index.ts";
import { type Binary, isSwift } from "./library.ts";

type Subject = Pick<Binary, "project" | "component" | "sources" | "generatedDir">;

/** A generated source is known by the name that it has among the outputs. */
function sourcesMatching(pattern: string, subject: Subject, files: FileIndex): string[] {
  const { project, sources, generatedDir } = subject;
  const [found, ant] = [new Set(files.matching(project.dir, pattern)), new AntPattern(pattern)];
  const matches = (file: string): boolean =>
    isWithin(generatedDir, file)
      ? ant.matches(portableRelative(generatedDir, file))
      : found.has(file);
  return sources.flatMap((it) => (!isSwift(it) && matches(it.file) ? it.file : []));
}

/** By source. The `parts` are those whose conditions hold. */
export function fileSettingsOf(
  parts: readonly Conditional[],
  subject: Subject,
  files: FileIndex,
): Map<string, ComponentSettings> {
  const bySource = new Map<string, ComponentSettings>();
  for (const { files: patterns = [], settings, position } of parts) {
    const matched = patterns.flatMap((pattern) => {
      const sources = sourcesMatching(pattern, subject, files);
      if (sources.length > 0) return sources;
      const message = `${subject.component.name}: "${pattern}" matches none of its sources`;
      throw new WsError("manifest.native", message, {
        position,
        hint: subject.sources.some(isSwift)
          ? "patterns are relative to ws.yaml; Swift sources cannot have settings of their own"
          : "patterns are relative to ws.yaml; for a source under `when`, repeat its conditions",
      });
    });
    for (const file of new Set(matched))
      bySource.set(file, joinSettings([bySource.get(file) ?? {}, settings]));
  }
  return bySource;
}
