/** cl speaks English on request only if that language pack is installed. */
import { templatePath } from "../../../platform/bundle-path.ts";
import { WsError } from "../../../platform/error.ts";
import { runSync } from "../../../platform/process/programs.ts";
import { ENGLISH_NOTE, withEnglishNotes } from "./include-notes.ts";

/** Whether it reports headers in words that Ninja does not know. */
export function needsTranslation(compiler: string, env: NodeJS.ProcessEnv): boolean {
  const probe = [compiler, "-nologo", "-showIncludes", "-Zs", "probe.c"];
  const { stdout, stderr } = runSync(probe, env, templatePath("msvc"), "latin1");
  const note = /^.*ws-probe\.h\s*$/m.exec(`${stdout}\n${stderr}`)?.[0];
  if (!note || note.startsWith(ENGLISH_NOTE)) return false;
  if (withEnglishNotes(note).startsWith(ENGLISH_NOTE)) return true;
  throw new WsError("native.toolchain", `ws cannot tell which headers ${compiler} reads`, {
    details: [note.trim()],
    hint: "add the English language pack in the Visual Studio Installer",
  });
}
