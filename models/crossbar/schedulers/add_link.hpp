#pragma once

#include <switchbench/models/crossbar_scheduler.hpp>
#include <switchbench/tlm/append.hpp>

namespace switchbench::models::crossbar {

[[gnu::always_inline]] inline void add_link(Matching& matching, Port input, Port output) {
  append_blank(matching) = Link{input, output};
}

}  // namespace switchbench::models::crossbar
