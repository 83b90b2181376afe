/** A module, whatever its version. */
export interface ModuleId {
  readonly group: string;
  readonly name: string;
}

/** One version of a module or, in a request, a selector of versions such as `1.+`. */
export interface Coordinate extends ModuleId {
  readonly version: string;
}

/** `group:name:version[:classifier][@ext]` */
export interface Notation {
  readonly coordinate: Coordinate;
  readonly classifier?: string;
  readonly ext?: string;
}

export function moduleKey({ group, name }: ModuleId): string {
  return `${group}:${name}`;
}

export function formatCoordinate({ group, name, version }: Coordinate): string {
  return `${group}:${name}:${version}`;
}

/** Whether `text` names the module: as `name`, `group:name` or its whole coordinate. */
export function matchesModuleName(id: Coordinate, text: string): boolean {
  return text === id.name || text === moduleKey(id) || text === formatCoordinate(id);
}

/**
 * Whether text can stand as one segment of a path or URL without leading anywhere else. Every
 * part of a coordinate and of an artifact's name must, because repositories are not trusted.
 */
export function isPlainName(text: string): boolean {
  return !/^[. ]*$|[/\\:\p{Cc}]/u.test(text);
}

export function isPlainCoordinate({ group, name, version }: Coordinate): boolean {
  return (group === "" || isPlainName(group)) && isPlainName(name) && isPlainName(version);
}

export function parseNotation(text: string): Notation | undefined {
  const match = /^([^:@]*):([^:@]+):([^:@]+)(?::([^:@]+))?(?:@([^:@]+))?$/.exec(text);
  if (!match) return undefined;
  const [, group = "", name = "", version = "", classifier, ext] = match.map((it) => it?.trim());
  const coordinate = { group, name, version };
  const extras = [classifier, ext].filter((part) => part !== undefined);
  if (!isPlainCoordinate(coordinate) || !extras.every(isPlainName)) return undefined;
  return { coordinate, classifier, ext };
}

export function parseCoordinate(text: string): Coordinate | undefined {
  const notation = parseNotation(text);
  return notation?.classifier || notation?.ext ? undefined : notation?.coordinate;
}
