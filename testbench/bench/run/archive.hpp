#pragma once

#include <array>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

#include <switchbench/testbench/result.hpp>

#include "run/sample.hpp"

namespace switchbench::testbench {

/// Serialises results, or with `reads` restores them, by visiting their fields in a fixed order. The fields
/// are named by structured bindings, so adding one to a struct is a compile error until it is listed here.
template <bool reads>
class Archive {
 public:
  std::string written;
  std::string_view unread;

  template <class... Fields>
  void operator()(Fields&... fields) {
    (visit(fields), ...);
  }

 private:
  template <class Plain, std::enable_if_t<std::is_trivially_copyable_v<Plain>, bool> = true>
  void visit(Plain& plain) {
    if constexpr (reads) {
      std::memcpy(&plain, unread.substr(0, sizeof plain).data(), sizeof plain);
      unread.remove_prefix(sizeof plain);
    } else {
      written.append(reinterpret_cast<const char*>(&plain), sizeof plain);
    }
  }

  template <class Sequence>
  void visit_all(Sequence& items) {
    std::size_t size = items.size();
    visit(size);
    items.resize(size);
    for (auto& item : items) visit(item);
  }
  void visit(std::string& text) { visit_all(text); }
  template <class Item>
  void visit(std::vector<Item>& items) {
    visit_all(items);
  }
  template <class First, class Second>
  void visit(std::pair<First, Second>& pair) {
    (*this)(pair.first, pair.second);
  }

  template <class Item, std::enable_if_t<!std::is_trivially_copyable_v<Item>, bool> = true>
  void visit(std::optional<Item>& item) {
    bool present = item.has_value();
    visit(present);
    if (present) visit(item ? *item : item.emplace());
  }

  void visit(Settings& settings) {
    std::vector<std::pair<std::string, Value>> pairs(settings.begin(), settings.end());
    visit(pairs);
    settings = {pairs.begin(), pairs.end()};
  }

  void visit(Value& value) {
    std::size_t type = value.data.index();
    visit(type);
    const std::array<Value, 5> blanks = {
        {{false}, {std::int64_t{}}, {0.0}, {std::string()}, {Value::List()}}};
    if (reads) value = blanks.at(type);
    std::visit([this](auto& held) { this->visit(held); }, value.data);
  }

  void visit(Measurement& all) {
    auto& [metric, port, estimate] = all;
    (*this)(metric, port, estimate);
  }
  void visit(Observation& all) {
    auto& [counts, digest, warmup, window, pipeline, measured, delay_tail, timeline, slowdown_by_size,
           network] = all;
    auto& [nodes, links] = network;
    auto& [step, cells, stopped] = timeline;
    (*this)(counts, digest, warmup, window, pipeline, measured, delay_tail, step, cells, stopped,
            slowdown_by_size, nodes, links);
  }
  void visit(NetworkLoads::Node& all) {
    auto& [name, x, y] = all;
    (*this)(name, x, y);
  }
  void visit(Prediction& all) {
    auto& [metric, model, value, trust, port] = all;
    auto& [kind, least_error, most_error, reason, regime] = trust;
    (*this)(metric, model, value, port, kind, least_error, most_error, reason, regime);
  }
  void visit(Comparison& all) {
    auto& [metric, model, predicted, error] = all;
    (*this)(metric, model, predicted, error);
  }
  void visit(Check& all) {
    auto& [name, verdict, detail, comparison] = all;
    (*this)(name, verdict, detail, comparison);
  }
  void visit(Sample& all) {
    auto& [scenario, observed, checks, ideal, evidence, run_status, complete, hands_over, pairing] = all;
    auto& [verdict, doubt, note, exact] = run_status;
    (*this)(scenario, observed, checks, ideal, evidence, verdict, doubt, note, exact, complete, hands_over,
            pairing);
  }
  void visit(Pairing& all) {
    auto& [own, twin, trouble] = all;
    (*this)(own, twin, trouble);
  }
  void visit(BatchedFigure& all) {
    auto& [metric, port, statistic, sums, delays] = all;
    (*this)(metric, port, statistic, sums, delays);
  }
  void visit(TwinComparison& all) {
    auto& [differences, delay_tail] = all;
    (*this)(differences, delay_tail);
  }
  void visit(History::Batch& all) {
    auto& [slots, growth, sums, delays] = all;
    (*this)(slots, growth, sums, delays);
  }
  void visit(Result& all) {
    auto& [scenario, inputs, verdict, observed, predicted, checks, notes, evidence, twin] = all;
    (*this)(scenario, inputs, verdict, observed, predicted, checks, notes, evidence, twin);
  }
};

/// Serialises values for another process of the same executable.
template <class... Values>
[[nodiscard]] std::string pack(Values... values) {
  Archive<false> archive;
  archive(values...);
  return std::move(archive.written);
}

template <class... Values>
void unpack(std::string_view bytes, Values&... values) {
  Archive<true> archive;
  archive.unread = bytes;
  archive(values...);
}

}  // namespace switchbench::testbench
