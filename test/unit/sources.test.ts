import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { findInNetrc } from "../../src/credentials/netrc.ts";
import { withEntry, withoutEntry } from "../../src/manifest/edit.ts";
import { looksLikeOptionOrCommand, splitRevision, urlKey } from "../../src/model/source.ts";
import { holds } from "../support/seeded.ts";

const URLS = [
  "git@h:r.git",
  "ssh://git@h:22/r",
  "https://me@h/r",
  "https://h/@scope/r",
  "C:\\r",
  "../r",
];

test.for(URLS)("%s is split from its revision", (url) => {
  expect(splitRevision(url)).toEqual({ url });
  for (const revision of ["abc123", "release/1.0"]) {
    expect(splitRevision(`${url}@${revision}`)).toEqual({ url, revision });
  }
  expect(splitRevision(`${url}@2/x@`)).toEqual({ url: `${url}@2/x` });
  expect(looksLikeOptionOrCommand(url)).toBe(false);
});

test.for(["--upload-pack=x", "ext::sh -c x", "ssh://-oProxyCommand=x/r", "me@-x:r", "a\nb"])(
  "%j is refused",
  (url) => expect(looksLikeOptionOrCommand(url)).toBe(true),
);

test("spellings of one address are equal", () => {
  expect(urlKey("https://me@h/a%20b.git/")).toBe(urlKey("https://h/a b"));
  expect(urlKey("file:///x/r")).toBe(urlKey("/x/r"));
  expect(urlKey("https://h/a")).not.toBe(urlKey("https://h/b"));
});

test(".netrc gives a machine's own login, and never the default", () => {
  const text = `# mine\nmacdef x\nmachine b login no password no\n\nmachine a login u\n  password "p \\"q"\ndefault login d password d`;
  expect(findInNetrc(text, "a")).toEqual({ username: "u", password: 'p "q' });
  expect(findInNetrc(text, "b")).toBeUndefined();
});

const MANIFESTS = [
  "block:\n  a: 1 # one\n  # about b\n  b:\n    c: [2,\n      3]\n\n# next\nother: x\n",
  "block:\n    a: |\n      text\nother:   'x'\n",
  "block: # none yet\n  # a: 1\nother: x\n",
];

test("adding an entry and removing it gives back the very same text", () =>
  holds(
    fc.property(
      fc.constantFrom(...MANIFESTS),
      fc.string({ minLength: 3 }),
      fc.string(),
      (text, key, value) => {
        const added = withEntry(text, "block", key, { git: value });
        const read = (yaml) => parse(yaml, { schema: "failsafe" });
        expect(read(added)).toEqual({
          ...read(text),
          block: { ...read(text).block, [key]: { git: value } },
        });
        expect(withoutEntry(added, "block", (name) => name === key)).toBe(text);
      },
    ),
  ));

test.for(["", "block: {}", "{ block: { a: b } }", "block: ~", "x: y"])(
  "an entry is added to %j",
  (text) => {
    expect(parse(withEntry(text, "block", "k", "v")).block.k).toBe("v");
  },
);
