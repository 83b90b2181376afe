/** Templates as CMake's `configure_file` reads them, and Autoconf's `config.h.in`. */
import { type Position, throwAll, WsError } from "../platform/error.ts";
import { nearest } from "../platform/text/wording.ts";

const CMAKE_DEFINE = /#([ \t]*)cmakedefine(01)?[ \t]+(\w+)/;
const UNDEF = /^([ \t]*#[ \t]*)undef[ \t]+(\w+)[ \t]*$/;
/** The last two forms are CMake's too, and are found only to be refused. */
const REFERENCE = /@([\w/.+-]+)@|\$\{([\w/.+-]+)\}|\$(?:ENV|CACHE)\{|\$\{[\w/.+-]*(?=\$\{)/g;
const OFF_IN_CMAKE = /^(|0|off|no|false|n|ignore)$/i;

function isOn(value: string): boolean {
  return !OFF_IN_CMAKE.test(value) && !/(^|-)NOTFOUND$/.test(value);
}

/** Autoconf defines some names as 0 or as nothing, so only `false` leaves one undefined. */
function autoconfLine(start: string, name: string, value: string): string {
  if (value === "false") return `/* #undef ${name} */`;
  return `${start}define ${name} ${value === "true" ? "1" : value}`.trimEnd();
}

function namesIn(lines: readonly string[]): Set<string | undefined> {
  return new Set(
    lines.flatMap((line) => [
      CMAKE_DEFINE.exec(line)?.[3],
      ...[...line.matchAll(REFERENCE)].map((it) => it[1] ?? it[2]),
    ]),
  );
}

function noValue(name: string, known: Iterable<string>, position: Position): WsError {
  const similar = nearest(name, [...known]);
  const advice = `add ${name} to the template's values in ws.yaml; false turns a #cmakedefine off`;
  return new WsError("native.template", `the template has no value for ${name}`, {
    position,
    hint: similar ? `did you mean "${similar}"? If not, ${advice}` : advice,
  });
}

function unsupported(text: string, position: Position): WsError {
  return new WsError("native.template", `ws does not fill in ${text}...}`, {
    position,
    hint: "write @NAME@ in its place, and give NAME a value in ws.yaml",
  });
}

/** Only the `given` names replace an `#undef`, and they win over those that are `builtIn`. */
export function fillTemplate(
  file: string,
  text: string,
  given: ReadonlyMap<string, string>,
  builtIn: ReadonlyMap<string, string> = new Map(),
): string {
  const values = new Map([...builtIn, ...given]);
  const lines = text.split(/\r?\n/);
  if (lines.at(-1) === "") lines.pop();
  const named = namesIn(lines);
  const problems = new Map<string, WsError>();

  const fillLine = (excerpt: string, index: number): string => {
    const at = (offset: number): Position => ({
      file,
      line: index + 1,
      column: offset + 1,
      excerpt,
    });
    const lookUp = (name: string, offset: number): string => {
      if (!values.has(name) && !problems.has(name))
        problems.set(name, noValue(name, values.keys(), at(offset)));
      return values.get(name) ?? "";
    };
    const filled = (): string =>
      excerpt.replace(REFERENCE, (whole, short?: string, braced?: string, offset = 0) => {
        const name = short ?? braced;
        if (name) return lookUp(name, offset);
        problems.set(whole, unsupported(whole, at(offset)));
        return whole;
      });

    const define = CMAKE_DEFINE.exec(excerpt);
    if (define) {
      const [whole, indent, asDigit = "", name = ""] = define;
      const on = isOn(lookUp(name, define.index + whole.length - name.length));
      if (!on && !asDigit) return `/* #undef ${name} */`;
      const line = filled().replace(`#${indent}cmakedefine${asDigit}`, `#${indent}define`);
      return asDigit ? `${line} ${Number(on)}` : line;
    }
    const [, start = "", name = ""] = UNDEF.exec(excerpt) ?? [];
    const value = given.get(name);
    // Beside `#define NAME @NAME@`, an `#undef NAME` means just what it says.
    return value === undefined || named.has(name) ? filled() : autoconfLine(start, name, value);
  };

  const result = lines.map((line, index) => `${fillLine(line, index)}\n`).join("");
  throwAll([...problems.values()]);
  return result;
}
