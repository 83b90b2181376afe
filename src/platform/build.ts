/** Filled in by scripts/build.js. */
declare const WS_VERSION: string;
declare const WS_BUILD_ID: string | undefined;

/** `id` differs between any two builds, so that what one derived is never trusted by another. */
export const BUILD: { readonly version: string; readonly id: string } =
  typeof WS_BUILD_ID === "undefined"
    ? { version: "0.0.0", id: `source ${Math.random()}` }
    : { version: WS_VERSION, id: WS_BUILD_ID };
