// tsconfig.json names this in place of the library's sources, which fail our stricter checks.
export function decompress(data: Uint8Array): Uint8Array;
