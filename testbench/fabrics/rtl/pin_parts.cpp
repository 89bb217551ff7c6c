#include "rtl/pin_parts.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

#include <fmt/core.h>

#include "toml/words.hpp"

namespace switchbench::testbench::stream::wiring {
namespace {

using Span = PackedType::Range;

std::uint32_t distance(std::int32_t a, std::int32_t b) {
  return static_cast<std::uint32_t>(std::abs(std::int64_t{a} - b));
}
std::uint32_t size_of(Span span) { return distance(span.left, span.right) + 1; }
/// From one index to the next on its right.
std::int32_t step_of(Span span) { return span.left < span.right ? 1 : -1; }

std::string text_of(Span span) {
  return span.left == span.right ? fmt::format("[{}]", span.left)
                                 : fmt::format("[{}:{}]", span.left, span.right);
}

Part typed(const Slice& slice, const PackedType& type) {
  return {slice, type.ranges, type.fields.empty() ? nullptr : &type.fields};
}

Part flattened(const Part& part) {
  return {part.slice, {{static_cast<std::int32_t>(part.slice.width) - 1, 0}}};
}

/// The part with leading one-element ranges removed, so that an index applies to its first range.
Part indexable(Part part) {
  while (!part.ranges.empty() && size_of(part.ranges[0]) == 1 &&
         (part.ranges.size() > 1 || part.fields != nullptr))
    part.ranges.erase(part.ranges.begin());
  return part.ranges.empty() ? flattened(part) : part;
}

/// `span` lies in the part's first range, and runs the same way.
Part pick(Part part, Span span) {
  const std::uint32_t unit = part.slice.width / size_of(part.ranges[0]);
  part.slice.low += unit * distance(span.right, part.ranges[0].right);
  part.slice.width = unit * size_of(span);
  part.ranges[0] = span;
  return part;
}

/// Appends `count` equal pieces, from the lowest index up. They divide the part's width.
void cut(Part part, std::uint32_t count, Parts& pieces) {
  if (count == 1) return pieces.push_back(std::move(part));
  part = indexable(part);
  if (count % size_of(part.ranges[0]) != 0 && size_of(part.ranges[0]) % count != 0) part = flattened(part);
  const Span range = part.ranges[0];
  const std::uint32_t here = std::min(count, size_of(range));
  const auto length = static_cast<std::int32_t>(size_of(range) / here);
  const auto from = [&](std::int32_t low) {
    return step_of(range) == 1 ? Span{low, low + length - 1} : Span{low + length - 1, low};
  };
  for (std::uint32_t index = 0; index < here; ++index) {
    Part piece =
        pick(part, from(std::min(range.left, range.right) + static_cast<std::int32_t>(index) * length));
    piece.ranges[0] = from(0);
    cut(piece, count / here, pieces);
  }
}

bool divides(const Parts& parts, std::uint32_t ports) {
  const std::uint32_t width = parts[0].slice.width;
  return ports != 0 && ports % parts.size() == 0 && width % (ports / parts.size()) == 0 &&
         std::all_of(parts.begin(), parts.end(), [&](const Part& part) { return part.slice.width == width; });
}

/// That field of every struct in the parts.
Parts field_of(const Parts& parts, const std::string& name, const std::string& field_name) {
  Parts found;
  for (const Part& part : parts) {
    if (part.fields == nullptr)
      throw Misfit(fmt::format("{} is no struct, and has no field {}", name, field_name));
    const auto field = std::find_if(part.fields->begin(), part.fields->end(),
                                    [&](const PackedType::Field& each) { return each.name == field_name; });
    if (field == part.fields->end()) {
      Names names;
      for (const PackedType::Field& each : *part.fields) names.push_back(each.name);
      throw Misfit(fmt::format("{} has no field {}; it could be {}", name, field_name, alternatives(names)));
    }
    std::uint32_t count = 1;
    for (const Span range : part.ranges) count *= size_of(range);
    Parts structs;
    cut(part, count, structs);
    for (const Part& each : structs) {
      found.push_back(typed(
          {each.slice.pin, each.slice.element, each.slice.low + field->low, field->type.width}, field->type));
    }
  }
  return found;
}

Parts slice_of(Parts parts, const std::string& name, Span span, const Sharers& sharers) {
  if (sharers.count != 0) parts = share_out(parts, name, sharers);
  for (Part& part : parts) {
    part = indexable(part);
    const Span range = part.ranges[0];
    const std::string whose = sharers.count > 1 ? "each port's part of " + name : name;
    if (std::min(span.left, span.right) < std::min(range.left, range.right) ||
        std::max(span.left, span.right) > std::max(range.left, range.right))
      throw Misfit(fmt::format("{} is outside {}, which is {}", text_of(span), whose, text_of(range)));
    if (size_of(span) > 1 && step_of(span) != step_of(range))
      throw Misfit(
          fmt::format("{} is {}, so write {}", whose, text_of(range), text_of({span.right, span.left})));
    part = pick(part, span);
  }
  return parts;
}

std::optional<std::int32_t> index_in(std::string_view text) {
  text = trimmed(text);
  std::int32_t index = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), index);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(index) : std::nullopt;
}

/// Of `[3]` or `[7:0]`.
std::optional<Span> span_in(std::string_view text) {
  if (text.front() != '[' || text.back() != ']') return std::nullopt;
  text = text.substr(1, text.size() - 2);
  const std::optional<std::int32_t> left = index_in(text.substr(0, text.find(':')));
  const std::optional<std::int32_t> right = index_in(text.substr(text.find(':') + 1));
  return left && right ? std::optional(Span{*left, *right}) : std::nullopt;
}

/// Descends a pin's type to name the largest pieces that are wholly unused.
struct Leftovers {
  std::uint32_t sharers;
  const std::function<std::uint32_t(const Slice&)>& used;
  Names names = {};

  [[nodiscard]] bool is_unused(const Parts& parts) const {
    return std::all_of(parts.begin(), parts.end(), [&](const Part& part) { return used(part.slice) == 0; });
  }

  void add(const std::string& name, Parts parts) {
    const auto is_full = [&](const Part& part) { return used(part.slice) == part.slice.width; };
    if (std::all_of(parts.begin(), parts.end(), is_full)) return;
    if (is_unused(parts)) return names.push_back(name);
    if (parts[0].fields != nullptr) {
      for (const PackedType::Field& field : *parts[0].fields)
        add(name + "." + field.name, field_of(parts, name, field.name));
      return;
    }
    if (divides(parts, sharers)) parts = share_out(parts, name, {sharers});
    if (parts[0].slice.width == 1) return names.push_back(name);
    const Span range = indexable(parts[0]).ranges[0];
    const std::int32_t step = step_of(range);
    const auto is_spare = [&](std::int32_t index) {
      return is_unused(slice_of(parts, name, {index, index}, {}));
    };
    for (Span run{range.left, range.left}; run.left != range.right + step; run.left = run.right += step) {
      while (run.right != range.right && is_spare(run.right) && is_spare(run.right + step)) run.right += step;
      add(name + text_of(run), slice_of(parts, name, run, {}));
    }
  }
};

}  // namespace

Parts select(const std::vector<Pin>& pins, const Signal& signal, const Sharers& sharers) {
  Parts parts;
  for (const std::size_t pin : signal.pins) {
    for (std::uint32_t element = 0; element < pins[pin].elements; ++element)
      parts.push_back(typed({pin, element, 0, pins[pin].width}, pins[pin].type));
  }
  const std::string& selector = signal.selector;
  for (std::size_t start = 0, end = 0; start < selector.size(); start = end) {
    end = std::min(selector.find_first_of(".[", start + 1), selector.size());
    const std::string name = signal.stem + selector.substr(0, start);
    const std::string step = selector.substr(start, end - start);
    if (step[0] == '.') {
      parts = field_of(parts, name, step.substr(1));
    } else if (const std::optional<Span> span = span_in(step)) {
      parts = slice_of(parts, name, *span, sharers);
    } else {
      throw Misfit(fmt::format("expected whole numbers, as in {0}[3] or {0}[7:0], not {1}", name, step));
    }
  }
  return parts;
}

Parts share_out(const Parts& parts, const std::string& name, const Sharers& sharers, std::uint32_t width) {
  Parts shares;
  if (divides(parts, sharers.count)) {
    for (const Part& part : parts)
      cut(part, static_cast<std::uint32_t>(sharers.count / parts.size()), shares);
  }
  if (shares.empty() || (width != 0 && shares[0].slice.width != width)) {
    throw Misfit(
        fmt::format("{} has {} x {} bits, which does not suit {} {}; fabric.ports must match the design and "
                    "its parameters",
                    name, parts.size(), parts[0].slice.width, sharers.count, sharers.noun));
  }
  return shares;
}

std::string top_bits(const Part& part, std::uint32_t bits) {
  const Part whole = indexable(part);
  const Span range = whole.ranges[0];
  const Span top{range.left, range.left};
  if (whole.slice.width != size_of(range)) return text_of(top) + top_bits(pick(whole, top), bits);
  const auto more = static_cast<std::int32_t>(std::clamp(bits, 1U, size_of(range)) - 1);
  return text_of({range.left, range.left + more * step_of(range)});
}

Names unused_parts(const std::vector<Pin>& pins, std::size_t pin, std::uint32_t sharers,
                   const std::function<std::uint32_t(const Slice&)>& used) {
  Leftovers leftovers{sharers, used};
  leftovers.add(pins[pin].name, select(pins, {pins[pin].name, {pin}}));
  return leftovers.names;
}

}  // namespace switchbench::testbench::stream::wiring
