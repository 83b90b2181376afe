// Turns the ES modules that esbuild splits the command into, into what src/cli/load-main.ts reads.
import { basename } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import ts from "typescript";

/**
 * One chunk as a function that returns its exports. Chunks form no cycle, and export only what
 * never changes, so imports can be plain constants.
 * @param {string} code
 * @param {string[]} names Of all chunks.
 */
function asFunction(code, names) {
  const file = ts.createSourceFile("chunk.js", code, ts.ScriptTarget.Latest);
  const loading = ({ text }) => {
    const index = text.startsWith("./") ? names.indexOf(basename(text)) : -1;
    return index < 0 ? `require(${JSON.stringify(text)})` : `$load(${index})`;
  };
  const pairs = (elements, pair) => elements.map((it) => pair(it.propertyName ?? it.name, it.name));
  const edits = [];
  const replace = (node, text) => edits.push([node.getStart(file), node.end, text]);
  const [head, exported] = [[], []];
  const visit = (node) => {
    if (ts.isImportDeclaration(node)) {
      const { name, namedBindings: bindings } = node.importClause ?? {};
      const module = loading(node.moduleSpecifier);
      const named = pairs(bindings?.elements ?? [], (from, to) => `${from.text}:${to.text}`);
      // A default import is of one of Node's own modules.
      const targets = [name?.text, bindings?.name?.text, named.length > 0 && `{${named}}`];
      const constants = targets.filter(Boolean).map((target) => `const ${target}=${module};`);
      head.push(constants.join("") || `${module};`);
      replace(node, ";");
    } else if (ts.isExportDeclaration(node)) {
      exported.push(...pairs(node.exportClause.elements, (from, to) => `${to.text}:${from.text}`));
      replace(node, ";");
    } else if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
      const module = loading(node.arguments[0]);
      const namespace = module.startsWith("$") ? module : `({default:${module},...${module}})`;
      replace(node, `Promise.resolve().then(()=>${namespace})`);
    } else ts.forEachChild(node, visit);
  };
  visit(file);
  const body = edits.reduceRight(
    (text, [start, end, replacement]) => text.slice(0, start) + replacement + text.slice(end),
    code,
  );
  return `(function($load,require,__dirname){"use strict";${head.join("")}\n${body}\nreturn{${exported}}})`;
}

/**
 * @param {{ path: string, text: string }[]} files The entry point first.
 * @returns {{ source: string, compiled: { source: Buffer, code: Buffer }[] }}
 */
export function packChunks(files) {
  const names = files.map(({ path }) => basename(path));
  const functions = files.map(({ text }) => asFunction(text, names));
  // Every function is compiled now, so that no run has to.
  setFlagsFromString("--no-lazy");
  const scripts = functions.map((source) => new Script(source));
  setFlagsFromString("--lazy");
  return {
    source: `module.exports=[\n${functions.join(",\n")}\n];\n`,
    compiled: scripts.map((script, index) => ({
      source: Buffer.from(functions[index]),
      code: script.createCachedData(),
    })),
  };
}
