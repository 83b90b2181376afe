export { isSharedObject } from "../usage/library-files.ts";
