/**
 * The `modules` of `ws dependencies --json`, as json.ts would write those of `moduleReport`. A large
 * project has 40,000, and for each module most of the text is the same in every configuration. So
 * the lines are put together from pieces.
 */
import { type Coordinate, formatCoordinate } from "../../model/coordinate.ts";
import type { Artifact, Descriptor } from "../../model/descriptor.ts";
import type { Selection } from "../../resolution/graph.ts";
import { Encoded } from "./json.ts";
import { JsonWriter } from "./json-writer.ts";

/** Of the key `modules`. */
const MARGIN = "      ";

const COMMA = Buffer.from(",");
const ARTIFACTS = Buffer.from('],"artifacts":[');
const NAME = Buffer.from('{"name":');
const EXT = Buffer.from(',"ext":');
const CLASSIFIER = Buffer.from(',"classifier":');
const END = Buffer.from("}");

interface Pieces {
  readonly head: Buffer;
  /** Those that `tail` was made for. */
  readonly dependencies: readonly Coordinate[];
  readonly tail: Buffer;
}

function areSame<T>(a: readonly T[], b: readonly T[]): boolean {
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return a.length === b.length;
}

export class ModuleLists {
  readonly #writer = new JsonWriter();
  readonly #pieces = new Map<Descriptor, Pieces>();

  encode(selections: readonly Selection[]): Encoded {
    this.#writer.raw(Buffer.from("["));
    selections.forEach(this.#line, this);
    this.#writer.raw(Buffer.from(selections.length > 0 ? `\n${MARGIN}]` : "]"));
    return new Encoded(this.#writer.take());
  }

  #line({ module, configurations, artifacts, dependencies }: Selection, index: number): void {
    const writer = this.#writer;
    const known = this.#pieces.get(module);
    const { head, tail } =
      known && areSame(known.dependencies, dependencies)
        ? known
        : this.#newPieces(module, dependencies);
    if (index > 0) writer.raw(COMMA);
    writer.raw(head);
    configurations.forEach(this.#configuration, this);
    writer.raw(ARTIFACTS);
    artifacts.forEach(this.#artifact, this);
    writer.raw(tail);
  }

  #configuration(name: string, index: number): void {
    if (index > 0) this.#writer.raw(COMMA);
    this.#writer.string(name);
  }

  #artifact({ name, ext, classifier }: Artifact, index: number): void {
    if (index > 0) this.#writer.raw(COMMA);
    this.#field(NAME, name);
    this.#field(EXT, ext);
    if (classifier !== undefined) this.#field(CLASSIFIER, classifier);
    this.#writer.raw(END);
  }

  #field(key: Buffer, value: string): void {
    this.#writer.raw(key);
    this.#writer.string(value);
  }

  #newPieces(module: Descriptor, dependencies: readonly Coordinate[]): Pieces {
    const id = JSON.stringify(formatCoordinate(module.id));
    const pieces = {
      head: Buffer.from(`\n${MARGIN}  {"id":${id},"configurations":[`),
      dependencies,
      tail: Buffer.from(`],"dependencies":${JSON.stringify(dependencies.map(formatCoordinate))}}`),
    };
    this.#pieces.set(module, pieces);
    return pieces;
  }
}
