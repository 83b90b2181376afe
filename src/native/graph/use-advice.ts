/** What to tell a component that names a dependency whose entry does not give what it wants. */
import { join } from "node:path";
import type { LibraryReference } from "../../model/native.ts";
import type { WsError } from "../../platform/error.ts";
import { BUILD_SCRIPTS } from "../../workspace/third-party/detect-build.ts";
import type { GraphContext } from "./context.ts";
import type { Provider } from "./dependency-locator.ts";
import type { Library } from "./library.ts";

/** Only a warning, because the checkout's headers may be all that is needed. */
export function warnIfNeverBuilt(
  { name, position }: LibraryReference,
  { module, project, usage, dir }: Provider,
  libraries: readonly Library[],
  context: GraphContext,
): void {
  if (!dir || module || project?.native || project?.supplied || usage) return;
  if (libraries.some(({ linkFiles }) => linkFiles.length > 0)) return;
  const [tool, script] = BUILD_SCRIPTS.find(([, it]) => context.files.isFile(join(dir, it))) ?? [];
  if (!tool) return;
  context.warn({
    message: `${name} has a ${script}, but nothing tells ws to build it`,
    position,
    hint:
      `add \`buildWith: ${tool}\` to its entry, or move the entry to thirdPartyDependencies; ` +
      "if its headers are enough, add `usage: { includeDirs: [include] }`",
  });
}

/** A third-party library is built in the one linkage that its entry gives. */
export function withLinkageHint(
  error: WsError,
  { linkage }: LibraryReference,
  provider: Provider | undefined,
): WsError {
  const entry = provider?.project?.thirdParty;
  if (!entry || entry.build === "none" || !linkage || linkage === entry.linkage) return error;
  if (!error.message.includes(` has no ${linkage} `)) return error;
  return error.with({ hint: `put \`linkage: ${linkage}\` on its entry in thirdPartyDependencies` });
}
