// Comparing what a user typed with the names that we know, and quoting it back safely.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace carillon::model {

bool same_ignoring_case(std::string_view a, std::string_view b);

/// The known name that was most likely meant, or null when none is near.
const std::string* nearest(std::string_view typed, std::span<const std::string> known);

/// `; did you mean "cutoff"?` to end an error with, or nothing when no known name is near.
std::string did_you_mean(std::string_view typed, std::span<const std::string> known);

/// In double quotes, cut short if long, and with nothing that would break a line or is not UTF-8.
std::string quote(std::string_view typed);

bool is_utf8(std::string_view text);

}  // namespace carillon::model
