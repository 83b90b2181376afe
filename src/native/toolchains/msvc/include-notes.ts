/** The lines by which cl reports a header. Ninja knows them only in English. */

export const ENGLISH_NOTE = "Note: including file: ";

/**
 * In every language: two phrases, each with a colon, and a path. A warning has a file's name or a
 * number before that. The text is taken as Latin-1, so that the code page does not matter.
 */
const NOTE = /^[^\d:/.(\r\n]+:[^\d:/.(\r\n]+: +(?=\S.*[\\/.])/gm;

export function withEnglishNotes(output: string): string {
  return output.replace(NOTE, ENGLISH_NOTE);
}
