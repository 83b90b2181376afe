import fc from "fast-check";
import { expect } from "vitest";
import { parseChecksum } from "../../src/repository/checksum-file.ts";
import { digest } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import { holds } from "../support/seeded.ts";

const algorithms = ["sha1", "sha256"] as const;
/** A name that holds a commit's hash must not be taken for the sum. */
const name = `lib-${digest("sha1", "commit")}.zip`;
const other = digest("sha1", "other");
const grouped = (sum: string, size: number) => sum.match(new RegExp(`.{${size}}`, "g"))?.join(" ");

const forms: Record<string, (sum: string) => string> = {
  bare: (sum) => sum,
  GNU: (sum) => `${sum}  ${name}\n`,
  "GNU, binary, with an escaped name": (sum) => `\\${sum} *out\\\\${name}\n`,
  "a list": (sum) => `${other}  ${name}.asc\n${sum}  ./${name}\n`,
  BSD: (sum) => `SHA1 (${name}) = ${sum}\n`,
  "name first": (sum) => `${name}: ${sum}`,
  certutil: (sum) =>
    `SHA1 hash of ${name}:\r\n${sum}\r\nCertUtil: -hashfile command completed.\r\n`,
  "old certutil": (sum) => `SHA1 hash of file ${name}:\r\n${grouped(sum, 2)}\r\nCertUtil: done\r\n`,
  gpg: (sum) => `lib-2020: ${grouped(sum, 4)?.replace(/.{24}/, "$&\n         ")}\n`,
  "Get-FileHash": (sum) =>
    `\r\nAlgorithm  Hash  Path\r\n---------  ----  ----\r\nSHA1  ${sum}  C:\\${name}\r\n`,
  "Format-List": (sum) =>
    `\r\nAlgorithm : SHA1\r\nHash      : ${sum}\r\nPath      : C:\\${name}\r\n`,
  "Export-Csv": (sum) => `"Algorithm","Hash","Path"\r\n"SHA1","${sum}","C:\\${name}"\r\n`,
};

const encodings: ((text: string) => Buffer)[] = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\uFEFF${text}`),
  (text) => Buffer.from(text, "utf16le"),
  (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
];

test.for(Object.entries(forms))("a checksum file as %s, in any case and encoding", ([, form]) =>
  holds(
    fc.property(
      fc.string(),
      fc.constantFrom(...algorithms),
      fc.boolean(),
      fc.constantFrom(...encodings),
      (content, algorithm, isUpper, encode) => {
        const sum = digest(algorithm, content);
        const bytes = encode(form(isUpper ? sum.toUpperCase() : sum));
        expect(parseChecksum(bytes, algorithm, name)).toBe(sum);
      },
    ),
  ),
);

test.for(["-hex", "-c", "-r", "-binary"])(
  "what `openssl dgst %s` writes",
  async (flag, { sandbox, tools }) => {
    await sandbox.write(name, "content");
    for (const algorithm of algorithms) {
      await tools.run("openssl", ["dgst", `-${algorithm}`, flag, "-out", "sum", name]);
      const bytes = await sandbox.bytes("sum");
      expect(parseChecksum(bytes, algorithm, name)).toBe(digest(algorithm, "content"));
    }
  },
);

test.for(algorithms)("a %s sum in base64", (algorithm) => {
  const sum = digest(algorithm, "content");
  const base64 = Buffer.from(sum, "hex").toString("base64");
  for (const text of [`${base64}\n`, `${algorithm}-${base64}`, `SHA (a.zip) = ${base64}`]) {
    expect(parseChecksum(Buffer.from(text), algorithm, "a.zip")).toBe(sum);
  }
});

test.for([
  [`${"abc".repeat(13)}  a.zip`, `0${"abc".repeat(13)}`],
  ["\r\n", undefined],
  ["Not Found\n", "Not Found"],
] as const)("%j gives %j", ([text, expected]) => {
  expect(parseChecksum(Buffer.from(text), "sha1", "a.zip")).toBe(expected);
});
