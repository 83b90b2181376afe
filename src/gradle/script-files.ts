/** Reads a build's files. Evaluation is synchronous, so all but applied scripts are read first. */

import { dirname, join } from "node:path";
import type { ScriptRequest } from "../manifest/script.ts";
import type { Position } from "../platform/error.ts";
import { expandHome } from "../platform/fs/home.ts";
import { isWithin, realPath } from "../platform/fs/paths.ts";
import { decodeText } from "../platform/text/encoding.ts";
import { parseGroovy } from "./groovy/parser.ts";
import { type Statement, scriptError } from "./groovy/syntax.ts";
import type { PropertyFiles } from "./properties.ts";
import { parseProperties } from "./properties-file.ts";

export class ScriptFiles {
  constructor(private readonly request: ScriptRequest) {}

  /** An absent file reads as an empty one. */
  async text(file: string): Promise<string> {
    const bytes = this.request.inputs.file(file);
    return bytes ? decodeText(bytes, file, this.request.emit) : "";
  }

  async propertiesIn(dir: string): Promise<Map<string, string>> {
    return parseProperties(await this.text(join(dir, "gradle.properties")));
  }

  /** `rootDir` is undefined if the root has no script. Its gradle.properties is then ignored. */
  async sharedProperties(rootDir: string | undefined): Promise<PropertyFiles> {
    const { inputs, properties } = this.request;
    const gradleHome = expandHome(inputs.variable("GRADLE_USER_HOME") || "~/.gradle");
    return {
      flags: new Map(Object.entries(properties)),
      user: await this.propertiesIn(gradleHome),
      root: rootDir === undefined ? new Map() : await this.propertiesIn(rootDir),
    };
  }

  /** For `apply from:`. With `near`, the script must lie in or beside one of those folders. */
  applied(
    file: string,
    written: string,
    near: readonly string[] | undefined,
    at: Position,
  ): Statement[] {
    const isAllowed =
      file.endsWith(".gradle") &&
      !written.includes("://") &&
      (near?.some((dir) => isWithin(realPath(dirname(dir)), realPath(file))) ?? true);
    const bytes = isAllowed ? this.request.inputs.file(file) : undefined;
    if (!bytes) {
      const hint = "it must be a .gradle file on this disk; in a ws.yaml, say what it declares";
      throw scriptError(`ws cannot apply the script ${written}`, at, hint);
    }
    const isWide = bytes[0] === 0xff || bytes[1] === 0;
    const text = bytes.toString(isWide ? "utf16le" : "utf8");
    return parseGroovy(text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n"), file);
  }
}
