// Suggestions for the shell, from the declared commands and from the live server.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace carillon::cli {

inline constexpr std::string_view kCompleteFlag = "--complete";

/// `words` follow the program's name, and the last is the one being typed. Prints one suggestion a line;
/// the line ":files" asks the shell to add file names. Without a server, it prints what it can.
void complete(std::vector<std::string> words);

}  // namespace carillon::cli
