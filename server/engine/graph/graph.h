// The blocks that are sounding and the connections between them: the scene's, and those on their way out.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/graph/fader.h"
#include "engine/graph/node.h"
#include "midi/sink.h"
#include "model/limits.h"
#include "rt/crew.h"
#include "rt/fixed_vector.h"

namespace carillon::engine {

/// A scene's blocks and connections, in a snapshot.
struct Wiring {
  struct Block {
    std::shared_ptr<Node> node;
    int output = -1;  ///< Which of the engine's outputs it is, if any.
  };
  struct Wire {
    Node* from = nullptr;
    Node* to = nullptr;
    int from_channel = 0;
    int to_channel = 0;
    bool operator==(const Wire&) const = default;
  };
  Generation generation = 0;
  std::vector<Block> blocks;
  std::vector<Wire> wires;
};

/// A connection that comes or goes is faded. A block that leaves the scene stays, with its connections
/// onward, until its notes and its tail have died. Only the audio thread knows when that is, so it is here
/// that the blocks are put in order, and only when they change. Every call is the audio thread's.
class Graph {
 public:
  /// Blocks that may ring on after leaving the scene. Beyond that the oldest are faded out.
  static constexpr std::size_t kMostLingering = 32;

  Graph(int sample_rate, rt::Crew& crew) noexcept;

  void adopt(const Wiring& wiring) noexcept;
  /// After any change. A connection or an effect that nothing comes through takes it up at once, so the first
  /// note is not faded in.
  void skip_needless_fades() noexcept;
  /// While new connections wait for old ones to fade: the frames until one has. A slice must end there.
  std::optional<int> frames_to_reorder() const noexcept;
  /// Adds 1 to kSliceFrames frames to `outputs`, from `offset` on.
  void render(const EffectTime& time, int frames, std::span<const dsp::Stereo> outputs, int offset) noexcept;

  const midi::SinkTable& sinks() const noexcept { return sinks_; }
  template <class Visit>
  void for_each_node(const Visit& visit) const noexcept {
    for (const Vertex& vertex : vertices_) visit(*vertex.node);
  }
  template <class Visit>
  void for_each_part(const Visit& visit) const noexcept {
    for (const Vertex& vertex : vertices_) {
      if (Part* part = vertex.node->as_part()) visit(*part);
    }
  }
  /// Along the slowest way to an output.
  int latency_frames() noexcept;
  std::uint64_t take_resets() noexcept { return std::exchange(resets_, 0); }

 private:
  enum class Standing : std::uint8_t { wanted, lingering, dismissed };

  struct Vertex {
    std::shared_ptr<Node> node;
    int output = -1;
    Standing standing = Standing::wanted;
    Generation since = 0;  ///< The last wiring that had it.
    int depth = 0;         ///< More than that of whatever feeds it.
    int latency = 0;
    bool sounded = false;  ///< In the last slice.
  };
  struct Edge {
    Wiring::Wire wire;
    Fader fader;
    Generation since = 0;
    std::uint64_t serial = 0;  ///< Fixes the order of a sum.
    bool waiting = false;      ///< It would close a loop with one that is still fading out.
    std::size_t from = 0;      ///< Indices into vertices_.
    std::size_t to = 0;
  };

  std::size_t index_of(const Node* node) const noexcept;
  void retire_vertices(const Wiring& wiring) noexcept;
  void dismiss(Vertex& vertex) noexcept;
  void make_room(const Wiring& wiring) noexcept;
  void adopt_edges(const Wiring& wiring) noexcept;
  bool drop_what_has_died() noexcept;
  void forget(const Node* node) noexcept;
  void schedule() noexcept;
  bool find_depths() noexcept;
  void link_edges() noexcept;
  void share_out_parts() noexcept;
  bool mix(Edge& edge, bool fed, int frames) noexcept;

  rt::Crew& crew_;
  int fade_frames_;
  Generation generation_ = 0;
  std::uint64_t edge_serials_ = 0;
  std::uint64_t resets_ = 0;
  bool in_transition_ = false;
  bool edges_wait_ = false;  ///< Whether any does. It is asked before each event.
  midi::SinkTable sinks_;
  rt::FixedVector<Vertex, 2 * model::kMaxBlocks> vertices_;  ///< In the order of rendering.
  rt::FixedVector<Edge, 3 * model::kMaxConnections> edges_;  ///< In the order of their `to`.
};

}  // namespace carillon::engine
