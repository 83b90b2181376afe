#pragma once

#include <string>

#include "{{name}}_export.h"

{{NAME}}_EXPORT std::string greeting(const std::string &name);
