#include "engine/graph/graph.h"

#include <tuple>

#include "dsp/mixing.h"
#include "engine/graph/part.h"

namespace carillon::engine {

static_assert(model::kMaxParts + Graph::kMostLingering <= midi::SinkTable::kPlaces);

Graph::Graph(int sample_rate, rt::Crew& crew) noexcept
    : crew_(crew), fade_frames_(static_cast<int>(kRewireSeconds * static_cast<float>(sample_rate))) {}

std::size_t Graph::index_of(const Node* node) const noexcept {
  std::size_t index = 0;
  while (index < vertices_.size() && vertices_[index].node.get() != node) ++index;
  return index;
}

// Taking up a new wiring.

void Graph::adopt(const Wiring& wiring) noexcept {
  if (std::exchange(generation_, wiring.generation) == wiring.generation) return;
  retire_vertices(wiring);
  make_room(wiring);
  for (const Wiring::Block& block : wiring.blocks) {
    if (index_of(block.node.get()) < vertices_.size()) continue;
    vertices_.push_back({block.node, block.output, Standing::wanted, generation_});
    if (Part* part = block.node->as_part()) sinks_.add(part);
  }
  link_edges();
  adopt_edges(wiring);
  in_transition_ = true;
  schedule();
}

void Graph::skip_needless_fades() noexcept {
  Edge* edge = edges_.begin();
  for (std::size_t index = 0; index < vertices_.size(); ++index) {
    Vertex& vertex = vertices_[index];
    bool reached = false;
    for (; edge != edges_.end() && edge->to == index; ++edge) {
      if (edge->waiting) continue;
      if (vertices_[edge->from].sounded) {
        reached = true;
      } else {
        edge->fader.arrive();
      }
    }
    vertex.node->skip_needless_fades(reached);
    vertex.sounded = reached || vertex.node->ringing();
  }
}

std::optional<int> Graph::frames_to_reorder() const noexcept {
  if (!edges_wait_) return {};
  std::optional<int> least;
  for (const Edge& edge : edges_) {
    const int frames = std::max(1, edge.fader.frames_from_shut());
    if (!edge.fader.opening() && frames <= least.value_or(frames)) least = frames;
  }
  return least;
}

void Graph::retire_vertices(const Wiring& wiring) noexcept {
  for (const Wiring::Block& block : wiring.blocks) {
    const std::size_t index = index_of(block.node.get());
    if (index == vertices_.size()) continue;
    vertices_[index].since = generation_;
    vertices_[index].output = block.output;
  }
  for (Vertex& vertex : vertices_) {
    if (vertex.since == generation_ || vertex.standing != Standing::wanted) continue;
    vertex.standing = Standing::lingering;
    vertex.node->removed();
  }
  drop_what_has_died();

  for (;;) {
    std::size_t lingering = 0;
    Vertex* oldest = nullptr;
    for (Vertex& vertex : vertices_) {
      if (vertex.standing != Standing::lingering) continue;
      ++lingering;
      if (oldest == nullptr || vertex.since < oldest->since) oldest = &vertex;
    }
    if (lingering <= kMostLingering) return;
    dismiss(*oldest);
  }
}

void Graph::dismiss(Vertex& vertex) noexcept {
  vertex.standing = Standing::dismissed;
  vertex.node->hush();
  if (Part* part = vertex.node->as_part()) sinks_.remove(part);
  for (Edge& edge : edges_) {
    if (edge.wire.from == vertex.node.get() || edge.wire.to == vertex.node.get()) edge.fader.aim(false);
  }
}

/// Only several of the largest scenes, loaded within one fade, come to this.
void Graph::make_room(const Wiring& wiring) noexcept {
  const auto arriving = std::count_if(
      wiring.blocks.begin(), wiring.blocks.end(),
      [&](const Wiring::Block& block) { return index_of(block.node.get()) == vertices_.size(); });
  while (vertices_.size() + arriving > 2 * model::kMaxBlocks) {
    const auto least_wanted = [](const Vertex& a, const Vertex& b) { return a.standing < b.standing; };
    forget(std::max_element(vertices_.begin(), vertices_.end(), least_wanted)->node.get());
  }
  if (edges_.size() <= 2 * model::kMaxConnections) return;
  edges_.erase_if([&](const Edge& edge) {
    return std::find(wiring.wires.begin(), wiring.wires.end(), edge.wire) == wiring.wires.end();
  });
}

void Graph::adopt_edges(const Wiring& wiring) noexcept {
  for (const Wiring::Wire& wire : wiring.wires) {
    Edge* edge =
        std::find_if(edges_.begin(), edges_.end(), [&](const Edge& each) { return each.wire == wire; });
    if (edge == edges_.end()) {
      edges_.push_back({wire, Fader(fade_frames_, false), 0, ++edge_serials_, true, index_of(wire.from),
                        index_of(wire.to)});
    }
    edge->since = generation_;
    edge->fader.aim(true);
  }
  for (Edge& edge : edges_) {
    if (edge.since == generation_) continue;
    if (edge.waiting || vertices_[edge.from].standing == Standing::wanted) edge.fader.aim(false);
  }
}

void Graph::forget(const Node* node) noexcept {
  if (Part* part = vertices_[index_of(node)].node->as_part()) sinks_.remove(part);
  edges_.erase_if([&](const Edge& edge) { return edge.wire.from == node || edge.wire.to == node; });
  vertices_.erase_if([&](const Vertex& vertex) { return vertex.node.get() == node; });
}

/// Returns whether anything went, after which the edges' indices are stale.
bool Graph::drop_what_has_died() noexcept {
  bool any = edges_.erase_if([](const Edge& edge) { return edge.fader.shut(); });
  // Whatever feeds a block comes before it, so one pass takes away a whole silent chain.
  for (std::size_t index = 0; index < vertices_.size();) {
    const Vertex& vertex = vertices_[index];
    const Node* node = vertex.node.get();
    const bool dismissed = vertex.standing == Standing::dismissed;
    const auto keeps_it = [&](const Edge& edge) {
      return edge.wire.to == node || (dismissed && edge.wire.from == node);
    };
    if (vertex.standing == Standing::wanted || (node->ringing() && !dismissed) ||
        std::any_of(edges_.begin(), edges_.end(), keeps_it)) {
      ++index;
    } else {
      forget(node);
      any = true;
    }
  }
  return any;
}

// Putting the blocks in order.

void Graph::link_edges() noexcept {
  for (Edge& edge : edges_) {
    edge.from = index_of(edge.wire.from);
    edge.to = index_of(edge.wire.to);
  }
}

/// False if there is a loop.
bool Graph::find_depths() noexcept {
  for (Vertex& vertex : vertices_) vertex.depth = 0;
  for (std::size_t round = 0; round <= vertices_.size(); ++round) {
    bool settled = true;
    for (const Edge& edge : edges_) {
      if (edge.waiting || vertices_[edge.to].depth > vertices_[edge.from].depth) continue;
      vertices_[edge.to].depth = vertices_[edge.from].depth + 1;
      settled = false;
    }
    if (settled) return true;
  }
  return false;
}

void Graph::schedule() noexcept {
  link_edges();
  // A scene has no loop, but old and new together may. Then the new connections wait for the old to fade.
  std::array<bool, 3 * model::kMaxConnections> waited{};
  for (std::size_t index = 0; index < edges_.size(); ++index)
    waited[index] = std::exchange(edges_[index].waiting, false);
  edges_wait_ = !find_depths();
  if (edges_wait_) {
    for (std::size_t index = 0; index < edges_.size(); ++index) edges_[index].waiting = waited[index];
    find_depths();
  }
  std::sort(vertices_.begin(), vertices_.end(), [](const Vertex& a, const Vertex& b) {
    return std::tuple(a.depth, a.node->serial()) < std::tuple(b.depth, b.node->serial());
  });
  link_edges();
  std::sort(edges_.begin(), edges_.end(), [](const Edge& a, const Edge& b) {
    return std::tuple(a.to, a.serial) < std::tuple(b.to, b.serial);
  });
}

int Graph::latency_frames() noexcept {
  int slowest = 0;
  const Edge* edge = edges_.begin();
  for (std::size_t index = 0; index < vertices_.size(); ++index) {
    Vertex& vertex = vertices_[index];
    int before = 0;
    for (; edge != edges_.end() && edge->to == index; ++edge) {
      if (!edge->waiting && edge->fader.opening()) before = std::max(before, vertices_[edge->from].latency);
    }
    vertex.latency = before + vertex.node->latency_frames();
    if (vertex.output >= 0) slowest = std::max(slowest, vertex.latency);
  }
  return slowest;
}

// Rendering.

/// Parts have no inputs, so they can be rendered side by side, each into its own buffer. They are summed
/// afterwards in the usual order, and so the samples do not depend on who rendered what.
void Graph::share_out_parts() noexcept {
  // Waking a worker takes as long as some thousands of table reads, and must be well worth it.
  constexpr Frame kWorkWorthAWorker = 25000;
  struct Job {
    Frame work;
    Part* part;
  };
  std::array<Job, 2 * model::kMaxBlocks> jobs;  // Not cleared: this runs on every slice.
  int count = 0;
  Frame total = 0;
  for_each_part([&](Part& part) {
    if (!part.ringing()) return;
    const Frame work = part.work_due();
    jobs[count++] = {work, &part};
    total += work;
  });
  if (count < 2 || total < kWorkWorthAWorker) return;

  // The crew starts from the end, and with the longest first no thread is left with one when the rest are
  // done.
  std::sort(jobs.begin(), jobs.begin() + count, [](const Job& a, const Job& b) { return a.work < b.work; });
  const Frame shareable = total - jobs[count - 1].work;
  const Frame workers = std::min<Frame>(count - 1, shareable / kWorkWorthAWorker);
  if (workers > 0) crew_.run(count, static_cast<int>(workers), [&](int job) { jobs[job].part->catch_up(); });
}

/// Adds a connection's sound to the input of its block. Returns whether that holds anything now.
bool Graph::mix(Edge& edge, bool fed, int frames) noexcept {
  if (edge.waiting || edge.fader.shut()) return fed;
  if (!vertices_[edge.from].sounded) {
    edge.fader.skip(frames);
    return fed;
  }
  const dsp::Stereo input = edge.wire.to->audio();
  if (!fed) {
    std::fill_n(input.left, frames, 0.0F);
    std::fill_n(input.right, frames, 0.0F);
  }
  const float* from = edge.wire.from->audio().channel(edge.wire.from_channel);
  float* to = input.channel(edge.wire.to_channel);
  if (edge.fader.open()) {
    dsp::add(to, from, frames);
  } else {
    for (int frame = 0; frame < frames; ++frame) to[frame] += from[frame] * edge.fader.next();
  }
  return true;
}

void Graph::render(const EffectTime& time, int frames, std::span<const dsp::Stereo> outputs,
                   int offset) noexcept {
  if (crew_.has_idle_worker()) share_out_parts();
  Edge* edge = edges_.begin();
  for (std::size_t index = 0; index < vertices_.size(); ++index) {
    Vertex& vertex = vertices_[index];
    Node& node = *vertex.node;
    bool fed = false;
    for (; edge != edges_.end() && edge->to == index; ++edge) fed = mix(*edge, fed, frames);

    vertex.sounded = node.process(fed, frames, time);
    if (vertex.sounded && !node.measure(frames)) {
      node.clear();
      vertex.sounded = false;
      ++resets_;
    }
    if (!vertex.sounded || vertex.output < 0 || vertex.output >= std::ssize(outputs)) continue;
    dsp::add(outputs[vertex.output].left + offset, node.audio().left, frames);
    dsp::add(outputs[vertex.output].right + offset, node.audio().right, frames);
  }

  if (!in_transition_) return;
  if (drop_what_has_died()) schedule();
  in_transition_ = std::any_of(vertices_.begin(), vertices_.end(),
                               [](const Vertex& v) { return v.standing != Standing::wanted; }) ||
                   std::any_of(edges_.begin(), edges_.end(), [](const Edge& e) { return !e.fader.open(); });
}

}  // namespace carillon::engine
