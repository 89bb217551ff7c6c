#include <algorithm>

#include <switchbench/models/blocks/watch.hpp>

namespace switchbench::models::blocks {

PortSetSignal::PortSetSignal(Watch& watch, const std::string& name, const std::string& lane, Port lanes,
                             Port ports)
    : watch_(watch) {
  for (Port low = 0; low < ports; low += PortSet::word_size) {
    const std::string word = ports > PortSet::word_size ? ".word" + std::to_string(words_.size()) : "";
    words_.push_back(
        &watch.add({name + word, lane, lanes, std::min(ports - low, PortSet::word_size), Cycles(1)}));
  }
}

void PortSetSignal::publish(Port lane, const PortSet& ports, Cycles cycle) const {
  for (std::size_t word = 0; word < words_.size(); ++word)
    watch_.publish(*words_[word], lane, ports.words()[word], cycle);
}

void PortSetSignal::publish(Port lane, Port only, Cycles cycle) const {
  PortSet ports;
  ports.insert(only);
  publish(lane, ports, cycle);
}

}  // namespace switchbench::models::blocks
