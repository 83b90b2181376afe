export const MANIFEST = "ws.yaml";
export const USER_MANIFEST = "ws.user.yaml";
/** In the user's home for ws. */
export const USER_CONFIG = "config.yaml";
