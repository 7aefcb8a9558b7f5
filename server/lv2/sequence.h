// The buffer of an atom port: a list of events.
#pragma once

#include <lv2/atom/atom.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace carillon::lv2 {

/// Only making one allocates.
class Sequence {
 public:
  explicit Sequence(std::size_t bytes);

  void* data() noexcept { return words_.data(); }
  void clear() noexcept;
  /// For an output, before a run: tells the plug-in how much room there is.
  void offer() noexcept;
  /// At the first frame. False if there is no room.
  bool add(std::uint32_t type, std::span<const std::byte> body) noexcept;
  /// Whether an event is an object of that class.
  bool holds_object(std::uint32_t object_class) const noexcept;

 private:
  LV2_Atom_Sequence& head() noexcept { return *static_cast<LV2_Atom_Sequence*>(data()); }
  std::size_t room() const noexcept { return words_.size() * sizeof(std::uint64_t) - sizeof(LV2_Atom); }

  std::vector<std::uint64_t> words_;  ///< Atoms are aligned to 64 bits.
  std::uint32_t sequence_type_;
  std::uint32_t chunk_type_;
  std::uint32_t object_type_;
};

}  // namespace carillon::lv2
