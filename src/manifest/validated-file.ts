import { dirname, resolve } from "node:path";
import * as v from "valibot";
import { compareText } from "../platform/collections.ts";
import { type Position, throwAll, WsError } from "../platform/error.ts";
import { expandHome } from "../platform/fs/home.ts";
import { adviceFor } from "./advice.ts";
import type { Schema } from "./schema/building-blocks.ts";
import { locate, type Tree, type TreePath, toPlain } from "./tree.ts";

/** A file's data that fits its schema. Gathers what else is wrong, to report it all at once. */
export class ValidatedFile<Data> {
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
