#pragma once

/* A CUnit test defines this, and adds its suites and tests there. The name is Gradle's. */
void gradle_cunit_register(void);
