/** Reads pkg-config's .pc files, as pkgconf does. */

export interface PkgConfigFile {
  /** With the variables that they mention filled in. */
  readonly variables: ReadonlyMap<string, string>;
  /** Likewise, by their names in lower case, such as `libs.private`. */
  readonly fields: ReadonlyMap<string, string>;
}

/** Without comments, and with continued lines joined. */
function linesOf(text: string): string[] {
  return text
    .replace(/^\uFEFF/, "")
    .replace(/\\\r?\n[ \t]*/g, "")
    .split(/\r\n?|\n/)
    .map((line) => line.replace(/\\#|#.*/g, (it) => (it === "\\#" ? "#" : "")).trim());
}

/** `fixed` variables, such as `pcfiledir`, win over what the file says. */
export function readPkgConfig(text: string, fixed: ReadonlyMap<string, string>): PkgConfigFile {
  const variables = new Map(fixed);
  const fields = new Map<string, string>();
  const expand = (value: string): string =>
    value.replace(/\$\{([^}]*)\}/g, (_, name: string) => variables.get(name) ?? "");
  for (const line of linesOf(text)) {
    const [, name, mark, value = ""] = /^([\w.]+)\s*([:=])\s*(.*)/.exec(line) ?? [];
    if (!name) continue;
    if (mark === ":") {
      const key = name.toLowerCase();
      fields.set(key, `${fields.get(key) ?? ""} ${expand(value)}`.trim());
    } else if (!fixed.has(name)) {
      variables.set(name, expand(value.replace(/^(["'])(.*)\1$/, "$2")));
    }
  }
  return { variables, fields };
}

/** The names in a `Requires` field, without the versions. */
export function requiredNames(field = ""): string[] {
  const names = field.replace(/\s*(?:[<>!]?=|[<>])\s*[^\s,]+/g, " ").split(/[\s,]+/);
  return names.filter(Boolean);
}
