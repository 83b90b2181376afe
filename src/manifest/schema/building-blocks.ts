/**
 * The vocabulary of the manifest's schema. A message may have a second line, which is its hint.
 *
 * A union would blur what is wrong, so a value that takes several forms picks its schema by the
 * form it has. The JSON Schema generator asks with no value, and gets the union.
 */

import * as v from "valibot";
import { parseSize } from "../../model/quantity.ts";
import { suggest } from "../../platform/text/wording.ts";

export type Schema<Output> = v.GenericSchema<unknown, Output>;

const TRUE = ["true", "yes", "on"];
const FALSE = ["false", "no", "off"];

function isBlock(input: unknown): input is Record<string, unknown> {
  return typeof input === "object" && input !== null && !Array.isArray(input);
}

function expected(wanted: string): (issue: { readonly input: unknown }) => string {
  return ({ input }) => {
    if (input === undefined) return `expected ${wanted}, but there is nothing`;
    if (typeof input === "string") return `expected ${wanted}, not "${input}"`;
    return `expected ${wanted}, not ${isBlock(input) ? "a block of keys" : "a list"}`;
  };
}

export function byForm<Output>(
  forEditors: v.GenericSchema,
  pick: (input: unknown) => v.GenericSchema,
): Schema<Output> {
  return v.lazy((input) => (input === undefined ? forEditors : pick(input))) as Schema<Output>;
}

export const text: Schema<string> = v.string(expected("text"));

/** Text that `parse` turns into a value, or refuses by returning undefined. */
export function parsed<Output>(
  wanted: string,
  parse: (input: string) => Output | undefined,
  hint?: (input: string) => string,
): Schema<Output> {
  return v.pipe(
    v.string(expected(wanted)),
    v.rawTransform(({ dataset, addIssue, NEVER }) => {
      const input = dataset.value;
      const output = parse(input);
      if (output !== undefined) return output;
      addIssue({ message: [expected(wanted)({ input }), hint?.(input)].join("\n") });
      return NEVER;
    }),
  );
}

/** A flag that also takes the words in `others`. */
export function flagWith(others: ReadonlyMap<string, boolean>): Schema<boolean> {
  return byForm(v.union([v.boolean(), v.string()]), () =>
    parsed("true or false", (input) => {
      const word = input.toLowerCase();
      return TRUE.includes(word) || (FALSE.includes(word) ? false : others.get(word));
    }),
  );
}

export const flag: Schema<boolean> = flagWith(new Map());

export const amount: Schema<number> = parsed("a whole number above 0", (input) =>
  /^0*[1-9]\d*$/.test(input) ? Number(input) : undefined,
);

export const size: Schema<number> = parsed("a size such as 500MB", parseSize);

export function oneOf<const Word extends string>(...words: Word[]): Schema<Word> {
  const wanted = `one of ${words.join(", ")}`;
  return v.picklist(words, (issue) =>
    [expected(wanted)(issue), suggest(String(issue.input), words)].join("\n"),
  );
}

/** A list, or one item that stands for a list of one. */
export function list<Item>(item: Schema<Item>): Schema<Item[]> {
  const single = v.pipe(
    item,
    v.transform((one) => [one]),
  );
  return byForm(v.union([item, v.array(item)], expected("a value")), (input) =>
    Array.isArray(input) ? v.array(item) : single,
  );
}

/** Text as the short form of a block. */
export function shortOr<Short, Long>(
  short: Schema<Short>,
  long: Schema<Long>,
): Schema<Short | Long> {
  return byForm(v.union([short, long], expected("a value")), (input) =>
    typeof input === "string" ? short : long,
  );
}

/** A block whose keys the user chooses. */
export function named<Value>(value: Schema<Value>): Schema<Map<string, Value>> {
  const asMap = v.pipe(
    v.custom<Record<string, unknown>>(isBlock, expected("a block of names")),
    v.transform((input) => new Map(Object.entries(input))),
    v.map(v.string(), value),
  );
  return byForm(v.record(v.string(), value), () => asMap);
}

export function optional<Value>(description: string, schema: Schema<Value>) {
  return v.optional(required(description, schema));
}

export function required<Value>(description: string, schema: Schema<Value>): Schema<Value> {
  return v.pipe(schema, v.description(description));
}

/** A block with fixed keys. Every unknown key is reported, with the nearest known one. */
export function block<const Entries extends v.ObjectEntries>(
  entries: Entries,
): Schema<v.InferOutput<v.ObjectSchema<Entries, undefined>>> {
  const keys = Object.keys(entries);
  const missing = (issue: v.ObjectIssue): string => `the key ${issue.expected} is missing`;
  const wanted = `a block with keys such as ${keys.slice(0, 3).join(", ")}`;
  const refuseUnknown = (input: Record<string, unknown>): v.RawCheckAction<unknown> =>
    v.rawCheck(({ addIssue }) => {
      for (const key of Object.keys(input).filter((each) => !keys.includes(each))) {
        addIssue({
          message: `unknown key "${key}"\n${suggest(key, keys)}`,
          path: [{ type: "object", origin: "key", input, key, value: input[key] }],
        });
      }
    });
  return byForm(v.strictObject(entries, expected(wanted)), (input) =>
    isBlock(input)
      ? v.pipe(v.object(entries, missing) as v.GenericSchema, refuseUnknown(input))
      : v.never(expected(wanted)),
  );
}

/** A block that may be left empty, as in `docs:`. */
export function orEmpty<Value>(schema: Schema<Value>): Schema<Value | undefined> {
  return v.nullish(schema) as Schema<Value | undefined>;
}
