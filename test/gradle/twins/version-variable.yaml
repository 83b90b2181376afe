version: ${env.TWIN_PORT}
