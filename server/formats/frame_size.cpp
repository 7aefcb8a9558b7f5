#include "formats/frame_size.h"

#include <algorithm>
#include <charconv>
#include <numeric>
#include <set>
#include <vector>

#include "formats/riff.h"

namespace carillon::formats {
namespace {

constexpr std::size_t kUsualSize = 2048;
constexpr std::size_t kLongestCycle = 4096;
/// A WaveEdit bank is 64 frames of 256, with nothing in the file to say so.
constexpr std::size_t kBankFrameSize = 256;
constexpr std::size_t kBankLength = 64 * kBankFrameSize;

std::size_t size_in_clm(std::string_view chunk) {
  std::size_t size = 0;
  if (chunk.starts_with("<!>")) std::from_chars(chunk.data() + 3, chunk.data() + chunk.size(), size);
  return size;
}

/// 0 unless the cue points mark the start of every frame, evenly.
std::size_t spacing_of_cues(std::string_view chunk, std::size_t length) {
  constexpr std::size_t kEntryBytes = 24;
  std::set<std::size_t> offsets{0, length};
  const std::size_t count = std::min(little_endian(chunk, 0), chunk.size() / kEntryBytes);
  for (std::size_t cue = 1; cue <= count; ++cue) offsets.insert(little_endian(chunk, cue * kEntryBytes));
  if (offsets.size() < 3) return 0;
  const std::size_t spacing = *std::next(offsets.begin());
  std::size_t expected = 0;
  for (const std::size_t offset : offsets) {
    const bool last_cut_short = offset == length && length < expected;
    if (offset != expected && !last_cut_short) return 0;
    expected += spacing;
  }
  return spacing;
}

FrameSize first_loop(std::string_view chunk, std::size_t length) {
  const std::size_t start = little_endian(chunk, 44);
  const std::size_t end = std::min(little_endian(chunk, 48) + 1, length);  // Some writers are one past it.
  if (little_endian(chunk, 28) == 0 || end <= start) return {};
  // Editors loop a whole file by default, which says nothing about its frames.
  if (end - start == length && length > kLongestCycle) return {};
  return {end - start, "from its smpl loop", start, start % (end - start) != 0};
}

/// How much of the energy lies in the harmonics that are multiples of `count`, when `count` cycles of `size`
/// are taken as one: 1 if those cycles are alike, about 1 / count if they are unrelated.
struct Likeness {
  double overall = 0;
  double least = 1;  ///< Of any group of cycles that is not silent.
  double most = 0;
};

Likeness likeness(std::span<const float> samples, std::size_t size, std::size_t count) {
  Likeness result;
  double all_alike = 0;
  double all_energy = 0;
  for (const std::size_t group = size * count; samples.size() >= group; samples = samples.subspan(group)) {
    const auto cycles = samples.first(group);
    const double mean = std::accumulate(cycles.begin(), cycles.end(), 0.0) / static_cast<double>(group);
    std::vector<double> folded(size);
    double energy = 0;
    for (std::size_t at = 0; at < group; ++at) {
      folded[at % size] += cycles[at] - mean;
      energy += (cycles[at] - mean) * (cycles[at] - mean);
    }
    if (energy < 1e-9) continue;
    const double alike =
        std::inner_product(folded.begin(), folded.end(), folded.begin(), 0.0) / static_cast<double>(count);
    result.least = std::min(result.least, alike / energy);
    result.most = std::max(result.most, alike / energy);
    all_alike += alike;
    all_energy += energy;
  }
  if (all_energy > 0) result.overall = all_alike / all_energy;
  return result;
}

FrameSize by_spectrum(std::size_t size) { return {size, "as its spectrum shows"}; }

FrameSize guess_for_whole_usual_frames(std::span<const float> samples) {
  const auto within_a_frame = [&](std::size_t size) { return likeness(samples, size, kUsualSize / size); };
  for (std::size_t size = 128; size < kUsualSize; size *= 2) {
    const Likeness found = within_a_frame(size);
    // Short frames change a little from one to the next. Exact repeats are one long frame of high harmonics.
    if (found.least > 0.9 && found.overall > 0.9 && found.overall < 1 - 1e-9) return by_spectrum(size);
    if (size == kBankFrameSize && samples.size() == kBankLength && found.overall > 0.25)
      return by_spectrum(size);
  }
  // The two halves of one cycle are mostly each other's opposite.
  if (samples.size() % kLongestCycle == 0 && samples.size() >= 4 * kLongestCycle) {
    const Likeness halves = likeness(samples, kUsualSize, 2);
    if (halves.most < 0.4 && likeness(samples, kLongestCycle, 2).overall > 0.9)
      return by_spectrum(kLongestCycle);
  }
  return {kUsualSize, "the usual size, as it has no marker"};
}

}  // namespace

std::optional<FrameSize> marked_frame_size(std::string_view wav, std::size_t length) {
  auto chunks = wav_chunks(wav);
  for (const FrameSize& marked : {
           FrameSize{size_in_clm(chunks["clm "]), "from its clm marker"},
           FrameSize{little_endian(chunks["uhWT"], 8), "from its uhWT marker"},
           FrameSize{little_endian(chunks["srge"], 4), "from its srge marker"},
           FrameSize{little_endian(chunks["srgo"], 4), "from its srgo marker"},
           FrameSize{spacing_of_cues(chunks["cue "], length), "from its cue points"},
           first_loop(chunks["smpl"], length),
       }) {
    if (marked.samples >= 2 && marked.samples <= std::min(length, kMaxFrameSize)) return marked;
  }
  return std::nullopt;
}

FrameSize guessed_frame_size(std::span<const float> samples) {
  const std::size_t length = samples.size();
  if (length % kUsualSize == 0) return guess_for_whole_usual_frames(samples);

  // 600 is the cycle of the AKWF collection, whose waves get joined end to end.
  for (const std::size_t size : {128, 256, 512, 600, 1024}) {
    if (length % size != 0 || length == size) continue;
    const std::size_t count = std::min(length, kUsualSize) / size;
    if (likeness(samples, size, count).overall > 0.8) return by_spectrum(size);
  }
  if (length < kLongestCycle) return {length, "as it is only long enough for one cycle"};
  if (likeness(samples, kUsualSize, 2).overall < 0.8) {
    for (const std::size_t size : {1024, 512, 256, 600}) {
      if (length % size == 0) return {size, "as its length is a multiple of that"};
    }
  }
  return {kUsualSize, "the usual size, as it has no marker; the last frame is cut short"};
}

}  // namespace carillon::formats
