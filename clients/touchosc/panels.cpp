#include "touchosc/panels.h"

#include <algorithm>
#include <span>

namespace carillon::touchosc {
namespace {

constexpr int kCellsInRow = 12;
constexpr int kLowestRow = 120;
constexpr int kTallestRow = 170;
constexpr int kGap = 3;
constexpr int kTextHeight = 20;
constexpr int kTextSize = 13;

using Row = std::vector<Panel>;

/// "detune" for ".../detune_cents": the value shows the unit.
std::string caption_of(const v1::Parameter& parameter) {
  const std::string& path = parameter.path();
  std::string caption = path.substr(path.rfind('/') + 1);
  if (path.starts_with("/macro/")) return caption;
  if (!parameter.title().empty()) return parameter.title();
  if (caption.ends_with("_cents")) caption.erase(caption.rfind('_'));
  std::ranges::replace(caption, '_', ' ');
  return caption;
}

/// A panel is kept whole, unless it is wider than a row.
std::vector<Row> rows_of(const std::vector<Panel>& panels) {
  std::vector<Row> rows;
  std::size_t room = 0;
  for (const Panel& panel : panels) {
    for (std::span rest(panel.dials); !rest.empty();) {
      const std::span taken = rest.first(std::min<std::size_t>(rest.size(), kCellsInRow));
      if (taken.size() > room) {
        rows.emplace_back();
        room = kCellsInRow;
      }
      rows.back().push_back({panel.title, panel.colour, {taken.begin(), taken.end()}});
      room -= taken.size();
      rest = rest.subspan(taken.size());
    }
  }
  return rows;
}

Node sheet_of(const std::string& name, std::span<const Row> rows, Rectangle area) {
  Node sheet = group(name, area, kBackdrop);
  if (rows.empty()) return sheet;
  const int width = area.width / kCellsInRow;
  const int height = std::min(area.height / static_cast<int>(rows.size()), kTallestRow);
  int y = 0;
  for (const Row& row : rows) {
    int x = 0;
    for (const Panel& panel : row) {
      const int cells = static_cast<int>(panel.dials.size());
      Node& box =
          sheet.children.emplace_back(titled_group(panel.title, {x, y, cells * width, height}, panel.colour));
      for (int cell = 0; cell < cells; ++cell) {
        add_dial(box, panel.dials[cell],
                 {cell * width, kTitleHeight, width - 2 * kGap, height - 2 * kGap - kTitleHeight},
                 panel.colour);
      }
      x += cells * width;
    }
    y += height;
  }
  return sheet;
}

}  // namespace

std::vector<Dial> dials_under(const Describe& describe, const std::string& path) {
  const v1::Parameters real = describe(path);
  const v1::Parameters on_faders = describe("/norm" + path);
  std::vector<Dial> dials;
  for (int index = 0; index < std::min(real.parameters_size(), on_faders.parameters_size()); ++index) {
    const v1::Parameter& parameter = real.parameters(index);
    const v1::Value& position = on_faders.parameters(index).value();
    if (position.has_text()) continue;
    dials.push_back({parameter.path(), caption_of(parameter), parameter.label(), position.number(),
                     parameter.kind() == v1::Parameter::KIND_TOGGLE, parameter.min() == -parameter.max()});
  }
  return dials;
}

void add_dial(Node& parent, const Dial& dial, Rectangle cell, Colour colour, Travel travel) {
  const int room = cell.height - 2 * kTextHeight;
  const int width = std::min(cell.width - 4 * kGap, room);
  const int height = travel == Travel::upright ? room : width;
  const Rectangle frame{cell.x + (cell.width - width) / 2, cell.y + (cell.height - height) / 2, width,
                        height};
  const Osc message{.address = "/norm" + dial.path, .arguments = {position()}, .receives = true};

  parent.children.push_back(label(dial.caption, {cell.x, cell.y, cell.width, kTextHeight}, kTextSize, kInk));
  if (dial.is_toggle) {
    parent.children.push_back(toggle(message, frame, colour, dial.position > 0));
  } else if (travel == Travel::upright) {
    parent.children.push_back(fader(message, frame, colour, dial.position));
  } else {
    parent.children.push_back(knob(message, frame, colour, dial.position, dial.centred));
  }
  parent.children.push_back(label(dial.label, {cell.x, cell.y + kTextHeight + room, cell.width, kTextHeight},
                                  kTextSize, colour, "/label" + dial.path));
}

Node titled_group(const std::string& title, Rectangle frame, Colour colour) {
  const int width = frame.width - 2 * kGap;
  Node box = group(title, {frame.x + kGap, frame.y + kGap, width, frame.height - 2 * kGap}, kPanel);
  box.children.push_back(label(title, {0, 0, width, kTitleHeight}, kTextSize + 2, colour));
  return box;
}

Node arrange(const std::string& name, const std::vector<Panel>& panels, Rectangle area) {
  const std::vector<Row> rows = rows_of(panels);
  if (static_cast<int>(rows.size()) * kLowestRow <= area.height) return sheet_of(name, rows, area);

  const std::size_t rows_on_page = std::max(1, page_of(area).height / kLowestRow);
  std::vector<Node> pages;
  for (std::span rest(rows); !rest.empty();) {
    const std::span taken = rest.first(std::min(rest.size(), rows_on_page));
    pages.push_back(sheet_of(std::to_string(pages.size() + 1), taken, page_of(area)));
    rest = rest.subspan(taken.size());
  }
  return tabbed(name, area, std::move(pages));
}

}  // namespace carillon::touchosc
