// What an editor asks for in order to draw the instrument.
#include <algorithm>
#include <cmath>

#include "control/commands.h"
#include "control/core.h"
#include "dsp/wavetable.h"
#include "engine/voice/fm_algorithms.h"
#include "model/block_type.h"
#include "model/patch_rows.h"

namespace carillon::control::commands {
namespace {

constexpr int kViewFrames = 64;
constexpr int kViewSamples = 256;
constexpr int kViewLevel = 6;
static_assert(dsp::Wavetable::kHarmonicCaps[kViewLevel] == kViewSamples / 2);

void describe_algorithm(const dsp::FmPath& path, v1::FmAlgorithm& algorithm) {
  for (std::size_t to = 0; to <= path.modulators.size(); ++to) {
    const unsigned sources = to == 0 ? path.carriers : path.modulators[to - 1];
    for (std::size_t from = 1; from <= path.modulators.size(); ++from) {
      if ((sources >> (from - 1) & 1U) == 0) continue;
      v1::FmLink& link = *algorithm.add_links();
      link.set_from_operator(from);
      link.set_to_operator(to);
    }
  }
}

void outline(const dsp::Wavetable& table, v1::TableView& view) {
  view.set_frame_count(table.frames());
  const dsp::Wavetable::Level& level = table.level(kViewLevel);
  const int shown = std::min(table.frames(), kViewFrames);
  for (int index = 0; index < shown; ++index) {
    const std::ptrdiff_t frame = shown == 1 ? 0 : index * (table.frames() - 1) / (shown - 1);
    const float* samples = table.samples(level) + frame * level.stride() + 1;  // Past the padding.
    v1::TableFrame& out = *view.add_frames();
    for (int point = 0; point < kViewSamples; ++point) {
      // A dull table has shorter frames than the view.
      const int at = point * level.size() / kViewSamples;
      const float between = static_cast<float>(point * level.size() % kViewSamples) / kViewSamples;
      out.add_samples(std::lerp(samples[at], samples[at + 1], between));
    }
  }
}

}  // namespace

void get_catalog(Call& call) {
  v1::Catalog& catalog = *call.reply.mutable_catalog();
  for (const model::BlockType type : model::block_types()) {
    if (type != model::BlockType::poly_synth && type != model::BlockType::output)
      catalog.add_effect_types(std::string(model::name_of(type)));
  }
  for (const model::Parameter* target : model::modulation_targets())
    catalog.add_modulation_targets(target->path);
  const model::Range algorithms = model::patch_table()[model::patch::fm("algorithm")].range;
  for (int number = 1; number <= static_cast<int>(algorithms.max); ++number)
    describe_algorithm(engine::classic_algorithm(number), *catalog.add_fm_algorithms());
}

void view_table(Core& core, const CallPointer& call) {
  load_then(
      core, call,
      [&library = core.library, &call = *call, assets = core.live.assets(), reach = call->client->reach()] {
        const v1::ViewTable& request = call.request.view_table();
        const auto frame_size = static_cast<int>(std::min<std::uint32_t>(request.frame_size(), INT32_MAX));
        const auto table = library.load_table({request.name(), frame_size}, assets, reach);
        outline(*table, *call.reply.mutable_table_view());
      });
}

}  // namespace carillon::control::commands
