// Chance, for the targets that change their input one value at a time. A change to its bytes would seldom get
// past the syntax, to the code that gives the values a meaning.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <random>
#include <string>
#include <string_view>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* bytes, std::size_t size, std::size_t max_size);

namespace carillon::fuzz {

class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}

  std::size_t below(std::size_t count) { return random_() % count; }
  bool one_in(std::size_t count) { return below(count) == 0; }
  auto& one_of(auto& items) { return items[below(items.size())]; }

  /// Half are small, and half lie at an edge of the type.
  template <class Number>
  Number number() {
    using Limits = std::numeric_limits<Number>;
    const std::array edges{Limits::max(),      Limits::lowest(),    Limits::denorm_min(),
                           Limits::infinity(), Limits::quiet_NaN(), static_cast<Number>(-1)};
    return one_in(2) ? one_of(edges) : static_cast<Number>(below(2U << below(16)));
  }

  /// As libFuzzer changes bytes, with its dictionary.
  std::string changed(std::string text) {
    if (one_in(4)) text.clear();
    const std::size_t size = text.size();
    text.resize(size + 300);
    text.resize(LLVMFuzzerMutate(reinterpret_cast<std::uint8_t*>(text.data()), size, text.size()));
    return text;
  }

 private:
  std::minstd_rand random_;
};

/// The target's own. Gives nothing if it cannot read the input.
std::string mutate(std::string_view input, Dice& dice);

}  // namespace carillon::fuzz

// NOLINTNEXTLINE(misc-definitions-in-headers,readability-identifier-naming)
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* bytes, std::size_t size, std::size_t max_size,
                                               unsigned seed) {
  carillon::fuzz::Dice dice(seed);
  char* text = reinterpret_cast<char*>(bytes);
  const std::string changed = dice.one_in(6) ? "" : carillon::fuzz::mutate({text, size}, dice);
  return changed.empty() ? LLVMFuzzerMutate(bytes, size, max_size) : changed.copy(text, max_size);
}
