// The text of --help.
#pragma once

#include "cli/parser.h"

namespace carillon::cli {

/// Of the command that is named, else of its group, else of the program.
void print_help(const Named& named);

}  // namespace carillon::cli
