import { dirname, resolve } from "node:path";
import * as v from "valibot";
import { compareText } from "../platform/collections.ts";
import { type Position, throwAll, WsError } from "../platform/error.ts";
import { expandHome } from "../platform/fs/home.ts";
import { adviceFor } from "./advice.ts";
import type { Schema } from "./schema/building-blocks.ts";
import { locate, type Tree, type TreePath, toPlain } from "./tree.ts";

/** A file, or a block in one. */
export interface ManifestPart<Data> {
  readonly data: Data;
  part<Part>(path: TreePath, data: Part): ManifestPart<Part>;
  keyAt(...path: TreePath): Position;
  valueAt(...path: TreePath): Position;
  addProblem(position: Position, message: string, hint: string): undefined;
}

function partOf<Data>(file: ManifestPart<unknown>, top: TreePath, data: Data): ManifestPart<Data> {
  return {
    data,
    part: (path, inner) => partOf(file, [...top, ...path], inner),
    keyAt: (...path) => file.keyAt(...top, ...path),
    valueAt: (...path) => file.valueAt(...top, ...path),
    addProblem: (...problem) => file.addProblem(...problem),
  };
}

/** A file's data that fits its schema. Gathers what else is wrong, to report it all at once. */
export class ValidatedFile<Data> implements ManifestPart<Data> {
  readonly data: Data;
  readonly #problems: WsError[] = [];

  constructor(
    schema: Schema<Data>,
    private readonly tree: Tree,
  ) {
    const result = v.safeParse(schema, toPlain(tree) ?? {});
    for (const issue of result.issues ?? []) {
      const path = issue.path?.map(({ key }) => key as string | number) ?? [];
      const [problem = "", hint] = issue.message.split("\n");
      const isKey = issue.path?.at(-1)?.origin === "key";
      const where = (isKey ? path.slice(0, -1) : path).filter((step) => typeof step === "string");
      const subject = where.length > 0 ? `${where.join(" > ")}: ` : "";
      const advice = adviceFor(where, isKey ? path.at(-1) : undefined, hint);
      this.addProblem(locate(tree, path, isKey ? "key" : "value"), subject + problem, advice);
    }
    this.throwProblems();
    this.data = result.output as Data;
  }

  /** The block at `path` as if it were a file, with `data` as its content. Problems come here. */
  part<Part>(path: TreePath, data: Part): ManifestPart<Part> {
    return partOf(this, path, data);
  }

  keyAt(...path: TreePath): Position {
    return locate(this.tree, path, "key");
  }

  valueAt(...path: TreePath): Position {
    return locate(this.tree, path, "value");
  }

  addProblem(position: Position, message: string, hint: string): undefined {
    this.#problems.push(new WsError("manifest.invalid", message, { position, hint }));
  }

  throwProblems(): void {
    const place = (error: WsError): Position => error.position as Position;
    throwAll(
      this.#problems.toSorted(
        (a, b) => compareText(place(b).file, place(a).file) || place(a).line - place(b).line,
      ),
    );
  }
}

/** The absolute form of a path that was written at `position`. */
export function pathFrom(position: Position, path: string): string {
  const expanded = expandHome(path.replaceAll("\\", "/"), position);
  return resolve(position.baseDir ?? dirname(position.file), expanded);
}
