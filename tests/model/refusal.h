// Asserting on what an action is refused with.
#pragma once

#include <gtest/gtest.h>

#include <optional>
#include <string>

#include "model/error.h"

namespace carillon::test {

template <class Action>
std::optional<Error> error_of(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return error;
  }
  return std::nullopt;
}

/// Whether `action` throws an Error of one line that holds `words` and, if one is given, has that code.
template <class Action>
testing::AssertionResult refuses(const Action& action, const std::string& words,
                                 std::optional<ErrorCode> code = {}) {
  const auto error = error_of(action);
  if (!error) return testing::AssertionFailure() << "it was accepted; expected: " << words;
  const std::string line = error->what();
  if (line.find(words) != std::string::npos && line.find('\n') == std::string::npos &&
      code.value_or(error->code()) == error->code()) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "got: " << line << " (code " << static_cast<int>(error->code())
                                     << ")\nexpected: " << words;
}

}  // namespace carillon::test
