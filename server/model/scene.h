// All that the server plays, as a plain value. Copies share what they have not changed.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/block_type.h"
#include "model/settings.h"
#include "model/shared.h"

namespace carillon::model {

using BlockId = std::int32_t;
/// Of a route or a CC map. Ids count from 1 and only rise.
using MappingId = std::uint32_t;

/// Tells one loading of a patch from another. It is no part of a scene's value.
struct LoadMark {
  std::uint64_t serial = 0;
  bool operator==(const LoadMark& /*other*/) const { return true; }
};

/// A part, an effect or an output. From one scene to the next a block is known by its type and name.
struct Block {
  Block(BlockId block_id, BlockType block_type, std::string block_name);

  BlockId id;
  BlockType type;
  std::string name;
  Shared<Settings> settings;

  LoadMark load;  ///< Of a part or a plug-in.

  // Of a part only.
  std::string patch_name;        ///< Where its patch came from, for display. May be empty.
  bool follows_programs = true;  ///< Whether a program change replaces its patch, or reaches its plug-in.

  bool is_part() const { return type == BlockType::poly_synth; }
  /// Replaces a part's patch, or a block's plug-in. Unlike after an edit, notes that are sounding keep the
  /// old one. The part keeps its tuning unless the patch names one.
  void load_patch(Shared<Patch> patch, std::string from_name);

  bool operator==(const Block&) const = default;
};

/// One channel of a block: 0 is left and 1 is right.
struct Port {
  BlockId block = 0;
  int channel = 0;
  auto operator<=>(const Port&) const = default;
};

struct Connection {
  Port from;
  Port to;
  auto operator<=>(const Connection&) const = default;
};

/// Ends at a part or at a MIDI output.
struct Route {
  MappingId id = 0;
  std::string device = "*";  ///< A name or a glob.
  std::string part;
  int channel = 0;  ///< 1..16, or 0 for all.
  int note_low = 0;
  int note_high = 127;
  int velocity_low = 1;
  int velocity_high = 127;
  int transpose = 0;
  std::string output;      ///< The name of a MIDI output, in place of `part`.
  int output_channel = 0;  ///< 1..16, or 0 to leave each message on its own.
  bool operator==(const Route&) const = default;
};

enum class CcMode {
  absolute,         ///< 7 bits.
  fourteen_bit,     ///< `cc` (0..31) and `cc` + 32.
  nrpn,             ///< `cc` is the parameter number, 0..16383.
  relative,         ///< Two's complement: 1 is a step up, 127 a step down.
  relative_offset,  ///< 65 is a step up, 63 a step down.
  relative_signed,  ///< 1 is a step up, 65 a step down.
};

struct CcMap {
  MappingId id = 0;
  std::string device = "*";
  int channel = 0;  ///< 1..16, or 0 for all.
  int cc = 0;
  CcMode mode = CcMode::absolute;
  std::string path;
  std::optional<float> min;  ///< At the controller's lowest; the end of the range if empty. May exceed `max`.
  std::optional<float> max;
  bool soft_takeover = false;  ///< Ignores the controller until it reaches the parameter's value.
  bool echo = false;           ///< Sends the parameter's value to the output that has the device's name.
  std::string echo_to;         ///< Sends it to this output instead, whatever `echo` says.
  bool operator==(const CcMap&) const = default;
};

struct Program {
  std::optional<int> bank;  ///< MSB x 128 + LSB. Empty serves any bank that has no entry of its own.
  int program = 0;          ///< 0..127, as sent.
  std::string patch_name;   ///< Empty for a patch written into the scene.
  Shared<Patch> patch = Patch(patch_table());
  bool operator==(const Program&) const = default;
};

/// `/macro/<name>`: a second name for one parameter.
struct Macro {
  std::string name;
  BlockId block = 0;
  std::string parameter;  ///< The path within the block.
  bool operator==(const Macro&) const = default;
};

struct Scene {
  Shared<Settings> globals = Settings(global_table());
  std::vector<Block> blocks;  ///< The outputs among them take the port pairs in order.
  Shared<std::vector<Connection>> connections;
  Shared<std::vector<Route>> routes;
  Shared<std::vector<CcMap>> cc_maps;
  Shared<std::vector<Program>> programs;
  Shared<std::vector<Macro>> macros;

  /// Null if there is none. Names are unique among all blocks.
  const Block* find(std::string_view name) const;
  Block* find(std::string_view name);
  const Block* find(BlockId id) const;
  /// Throws, with the nearest name.
  const Block& part(std::string_view name) const;
  Block& part(std::string_view name);

  /// Adds a block with default settings and an unused id, connected to nothing.
  Block& add(BlockType type, std::string name);
  /// Connects left to left and right to right.
  void connect(BlockId from, BlockId to);

  bool operator==(const Scene&) const = default;
};

/// Whether a route's or a CC map's `device` takes a device: the same name, or a glob of `*` and `?`.
bool device_matches(std::string_view pattern, std::string_view device) noexcept;

/// The name of JACK's MIDI ports, as a device and as an output.
inline constexpr const char* kJackMidi = "jack";
/// Whether a MIDI output could have this name: JACK's, or ALSA's "client:port".
inline bool is_port_name(std::string_view name) noexcept {
  return name == kJackMidi || name.find(':') != std::string_view::npos;
}

}  // namespace carillon::model
