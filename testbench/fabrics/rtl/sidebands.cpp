#include "rtl/sidebands.hpp"

#include <fmt/core.h>

namespace switchbench::testbench::stream {

std::vector<Sidebands::Mapping> Sidebands::mappings_of(std::uint32_t in_width, std::uint32_t out_width,
                                                       Port inputs) {
  const std::uint32_t bits = bits_for(inputs);
  std::vector<Mapping> mappings;
  if (in_width != 0) mappings.push_back({"as it came", in_width});
  if (bits == 0 || bits > out_width) return mappings;
  mappings.push_back({"as the input's number", 0, 0, 0});
  for (const std::uint32_t place : {in_width, out_width - bits}) {
    if (place + bits <= out_width)
      mappings.push_back({"below the input's number", std::min(place, in_width), 0, place});
  }
  mappings.push_back({"above the input's number", in_width, bits, 0});
  return mappings;
}

Sidebands::Sidebands(const VerilatedModule& module, const Subject& subject, const Encoding& encoding,
                     bool fills_dest) {
  const Pinout& pinout = subject.pinout;
  const Lane& first_in = pinout.inputs[0];
  const Lane& first_out = pinout.outputs[0];
  const auto name_of = [&](const Slice& slice) {
    return slice.width != 0 ? subject.build.pins[slice.pin].name : "";
  };
  for (const auto& [name, role] :
       {std::pair("id", &Lane::id), std::pair("user", &Lane::user), std::pair("dest", &Lane::dest)}) {
    const Slice& in = first_in.*role;
    const Slice& out = first_out.*role;
    if (in.width == 0 && out.width == 0) continue;
    const bool is_dest = role == &Lane::dest;
    // A sideband with no output may control the design, so it gets no test data.
    const std::uint32_t marked = out.width == 0 ? 0 : !is_dest ? in.width : fills_dest ? encoding.shift : 0;
    Band band{name,
              {},
              {},
              marked,
              Codes(in, first_in.dest, encoding, subject.outputs()),
              name_of(out),
              mappings_of(in.width, out.width, subject.inputs())};
    for (const Lane& lane : pinout.inputs) band.in.push_back(module.words(lane.*role));
    for (const Lane& lane : pinout.outputs) band.out.push_back(module.words(lane.*role));
    if (is_dest) band.mappings.push_back({"as the output's number", 0, 0, 0, true});
    if (pinout.named.count(std::string("out_") + name) == 0) band.mappings.push_back({"", 0});
    bands_.push_back(std::move(band));
  }
  returns_strobe_ = first_in.strobe.width != 0 && first_out.strobe.width != 0;
  strobe_pin_ = name_of(first_out.strobe);
  strobe_unused_ = pinout.named.count("out_strobe") == 0;
}

std::uint32_t Sidebands::sent(std::size_t band, const Job& job, std::uint32_t index) const {
  const Band& own = bands_[band];
  if (job.marks == 0) return own.codes.onto(0, index, job.output);
  const std::uint32_t data = mark(job, band, index) & ones_in_word(own.marked, index);
  return own.name == "dest" ? own.codes.onto(0, index, job.output) | data
                            : own.codes.onto(data, index, job.output);
}

void Sidebands::drive(Port input, const Job& job) const {
  for (std::size_t band = 0; band < bands_.size(); ++band) {
    const BeatPins::Words& words = bands_[band].in[input];
    for (std::uint32_t index = 0; index < words.size(); ++index) words[index].write(sent(band, job, index));
  }
}

void Sidebands::scramble(Port input, models::Random& noise, bool dest_only) const {
  for (const Band& band : bands_) {
    if (dest_only && band.name != "dest") continue;
    for (const Bits& word : band.in[input]) word.write(static_cast<std::uint32_t>(noise.bits()));
  }
}

std::uint32_t Sidebands::expected(std::size_t band, const Mapping& mapping, Port input, const Job& job,
                                  std::uint32_t index) const {
  const auto kept = [&](std::uint32_t word) -> std::uint64_t {
    return sent(band, job, word) & ones_in_word(mapping.kept, word);
  };
  const std::uint32_t moved =
      window(kept(index) << 32U | (index != 0 ? kept(index - 1) : 0), 32 - mapping.shift);
  if (!mapping.number) return moved;
  return moved | window(mapping.of_output ? job.output : input, std::int64_t{32} * index - *mapping.number);
}

void Sidebands::check(Port input, Port output, const Job& job) {
  has_checked_ = true;
  for (std::size_t band = 0; band < bands_.size(); ++band) {
    const BeatPins::Words& words = bands_[band].out[output];
    if (words.empty()) continue;
    const auto is_contradicted = [&](const Mapping& mapping) {
      for (std::uint32_t index = 0; index < words.size(); ++index) {
        if (words[index].read() != (expected(band, mapping, input, job, index) & words[index].mask()))
          return true;
      }
      return false;
    };
    std::vector<Mapping>& mappings = bands_[band].mappings;
    mappings.erase(std::remove_if(mappings.begin(), mappings.end(), is_contradicted), mappings.end());
    if (!mappings.empty()) continue;
    throw Fault{"sidebands",
                fmt::format("output {} has `{}` ending in {:#x} on a beat that came from input {} with {:#x}",
                            output, bands_[band].name, words[0].read(), input, sent(band, job, 0)),
                Rule::sidebands};
  }
}

void Sidebands::check_strobe(Port output, std::uint32_t keep, std::uint32_t sent, std::uint32_t found) {
  strobe_carried_ &= found == sent;
  strobe_unused_ &= (found & keep) == keep;
  if (strobe_carried_ || strobe_unused_) return;
  throw Fault{"sidebands",
              fmt::format("output {} has `strobe` {:#x} on bytes that came with {:#x}", output, found, sent),
              Rule::sidebands};
}

bool Sidebands::any_returns() const {
  return returns_strobe_ ||
         std::any_of(bands_.begin(), bands_.end(), [](const Band& band) { return !band.out_pin.empty(); });
}

Sidebands::Findings Sidebands::findings() const {
  Findings findings;
  for (const Band& band : bands_) {
    if (band.out_pin.empty()) continue;
    if (!has_checked_ || band.mappings.back().name.empty()) {
      findings.unchecked.push_back(band.out_pin + (has_checked_ ? " (always 0)" : ""));
    } else {
      findings.carried.push_back(band.name + " " + band.mappings.front().name);
    }
  }
  if (!returns_strobe_) return findings;
  if (!has_checked_ || strobe_unused_) {
    findings.unchecked.push_back(strobe_pin_ + (has_checked_ ? " (high on every kept byte)" : ""));
  } else {
    findings.carried.emplace_back("strobe as it came");
  }
  return findings;
}

}  // namespace switchbench::testbench::stream
