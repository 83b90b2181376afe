// What the small parsers make of valid input. test/fuzz feeds them the invalid.
import fc from "fast-check";
import { expect, test } from "vitest";
import { linkFollower } from "../../src/cache/unpack/tree-plan.ts";
import { readIvyDescriptor } from "../../src/formats/ivy/read-descriptor.ts";
import { formatCoordinate, isPlainName, parseNotation } from "../../src/model/coordinate.ts";
import { matchesWildcard } from "../../src/model/wildcard.ts";
import { decodeText } from "../../src/platform/text/encoding.ts";
import { formatLock, parseLock } from "../../src/workspace/lock/lock-file.ts";
import { holds } from "../support/seeded.ts";

const IVY = `<?xml version="1.0"?><!DOCTYPE m [<!ENTITY v "1.0">]><ivy-module version="2.0">
<info organisation="o" module="m" revision="&v;"/>
<configurations defaultconfmapping="a->x;%->@"><conf name="a"/><conf name="b" extends="a"/></configurations>
<publications><artifact name="m&amp;n" ext="zip" conf="a,b"/></publications>
<dependencies><dependency org="o" name="d" rev="[1,2)" conf="a;b"><exclude module="z"/></dependency>
</dependencies></ivy-module>`;

test("ivy.xml: entities, defaults and scopes", () => {
  expect(readIvyDescriptor(IVY, "ivy.xml")).toMatchObject({
    id: { version: "1.0" },
    artifacts: [{ name: "m&n", configurations: ["a", "b"] }],
    dependencies: [
      {
        mappings: [
          { from: "a", to: "x" },
          { from: "b", to: "b" },
        ],
        exclusions: [{ group: "*", name: "z" }],
      },
    ],
  });
});

const name = fc.string({ unit: "grapheme", minLength: 1 }).filter(isPlainName);
const digest = fc.stringMatching(/^[0-9a-f]{64}$/);
const archive = fc.record({ version: name, sha256: digest, from: fc.constant(["0123abcd"]) });
const mapOf = (value) => fc.array(fc.tuple(name, value), { maxLength: 3 }).map((it) => new Map(it));

test("ws.lock reads back as it was written, whatever the names", () =>
  holds(
    fc.property(
      mapOf(name),
      mapOf(mapOf(digest)),
      mapOf(archive),
      (versions, modules, thirdParty) => {
        const lock = { versions, modules, sources: new Map(), thirdParty };
        expect(parseLock(formatLock(lock), "f")).toEqual(lock);
      },
    ),
  ));

test("a coordinate that parses cannot lead out of a folder", () => {
  const part = fc.constantFrom("a", "..", ".", "/", "\\", ":", "@", " ", "1.+");
  return holds(
    fc.property(fc.array(part, { maxLength: 9 }), (parts) => {
      const id = parseNotation(`${parts.join("")}:x:1`)?.coordinate;
      expect(id ? formatCoordinate(id) : "").not.toMatch(/[/\\]|(^|:)\.+(:|$)/);
    }),
    1000,
  );
});

test("wildcards match as the equal regular expression does", () => {
  const text = (...letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
  return holds(
    fc.property(text("a", "b", "*"), text("a", "b"), (pattern, subject) => {
      const expression = new RegExp(`^${pattern.replaceAll("*", ".*")}$`);
      expect(matchesWildcard(pattern, subject)).toBe(expression.test(subject));
    }),
    2000,
  );
});

test("text reads the same in UTF-8 and UTF-16, with or without a mark, with any line ends", () =>
  holds(
    fc.asyncProperty(fc.string({ unit: "grapheme" }), fc.boolean(), async (line, marked) => {
      const text = `a: ${line}\nb\n`;
      const saved = (marked ? "\uFEFF" : "") + text.replaceAll("\n", "\r\n");
      const little = Buffer.from(saved, "utf16le");
      for (const bytes of [Buffer.from(saved), little, Buffer.from(little).swap16()]) {
        expect(await decodeText(bytes, "f", () => expect.unreachable())).toBe(text);
      }
    }),
  ));

test("links are followed through each other, as the system follows them", () => {
  const follow = linkFollower([
    ["here", "."],
    ["up", "here/.."],
    ["d/back", "../f"],
    ["loop", "loop"],
  ]);
  expect(["here", "up", "d/back", "loop"].map(follow)).toEqual(["", undefined, "f", undefined]);
});
