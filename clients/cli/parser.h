// From words to a command and its arguments.
#pragma once

#include <string>
#include <vector>

#include "cli/command.h"

namespace carillon::cli {

struct Named {
  const Command* command = nullptr;  ///< Null if the words name none.
  std::string name;                  ///< The one or two words that were taken for a name.
  std::vector<std::string> rest;     ///< The other words, the options in front included.
};

Named find_command(std::vector<std::string> words);
/// Throws WrongUsage, with the nearest name, if there is none.
const Command& require_command(const Named& named);
/// The commands whose first word is `group`.
std::vector<const Command*> commands_in(const std::string& group);

/// Throws WrongUsage.
Arguments parse_arguments(const std::string& command_name, const std::vector<Argument>& declared,
                          std::vector<std::string> words);

/// Null if `word` is not the name of one of the options.
const Argument* find_option(const std::vector<Argument>& declared, const std::string& word);
/// Not "-", and not a negative number.
bool looks_like_option(const std::string& word);

}  // namespace carillon::cli
