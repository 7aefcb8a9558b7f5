// What every fuzz target shares. A target defines carillon::fuzz::take(), and includes this once.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string_view>

#include "model/error.h"
#include "model/spelling.h"

/// Ends the run, which makes libFuzzer keep the input.
#define MUST(condition) ((condition) ? void() : carillon::fuzz::broken(#condition, __FILE__, __LINE__))

namespace carillon::fuzz {

/// Tries one input. Any exception that leaves it is a finding.
void take(std::string_view input);

[[noreturn]] inline void broken(const char* promise, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, promise);
  std::abort();
}

/// A refusal goes into logs, JSON and protobuf strings, so whatever was sent it is one short line of UTF-8.
inline void check_refusal(std::string_view sentence) {
  const auto is_control = [](unsigned char byte) { return byte < ' ' || byte == 0x7F; };
  if (!sentence.empty() && sentence.size() <= 2048 && model::is_utf8(sentence) &&
      std::ranges::none_of(sentence, is_control)) {
    return;
  }
  std::fprintf(stderr, "The refusal: %.*s\n", static_cast<int>(sentence.size()), sentence.data());
  broken("a refusal is one short line of UTF-8", __FILE__, __LINE__);
}

/// What `read` gives, or nothing if it refuses with an Error that starts with `origin`.
template <class Read>
auto unless_refused(const Read& read, std::string_view origin = "") -> std::optional<decltype(read())> {
  try {
    return read();
  } catch (const Error& error) {
    check_refusal(error.what());
    MUST(std::string_view(error.what()).starts_with(origin));
    return std::nullopt;
  }
}

/// Takes what comes before the first `mark` off the front, and the mark with it.
inline std::string_view take_until(std::string_view mark, std::string_view& input) {
  const std::string_view front = input.substr(0, input.find(mark));
  input.remove_prefix(std::min(input.size(), front.size() + mark.size()));
  return front;
}

}  // namespace carillon::fuzz

// NOLINTNEXTLINE(misc-definitions-in-headers,readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  carillon::fuzz::take({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
