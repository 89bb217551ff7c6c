#pragma once

#include <cstdint>
#include <map>
#include <sstream>
#include <string>

namespace switchbench::test {

/// A wire's values, by the time from which each holds.
using Changes = std::map<std::uint64_t, std::uint64_t>;

/// The wires of a value change dump, by their names with all scopes, such as ".fabric.depth.queue0".
inline std::map<std::string, Changes> read_vcd(const std::string& vcd) {
  std::istringstream text(vcd);
  std::map<std::string, std::string> names;  // by code
  std::string scope;
  std::string code;
  for (std::string word, name; text >> word && word != "$enddefinitions";) {
    if (word == "$scope" && text >> name >> name) scope += "." + name;
    if (word == "$upscope") scope.erase(scope.rfind('.'));
    if (word == "$var" && text >> name >> name >> code >> name) names[code] = scope + '.' += name;
  }
  std::map<std::string, Changes> wires;
  std::uint64_t time = 0;
  for (std::string word; text >> word;) {
    if (word[0] == '#') time = std::stoull(word.substr(1));
    if (word[0] == '0' || word[0] == '1') wires[names.at(word.substr(1))][time] = word[0] - '0';
    if (word[0] == 'b' && text >> code && word[1] != 'x')
      wires[names.at(code)][time] = std::stoull(word.substr(1), nullptr, 2);
  }
  return wires;
}

}  // namespace switchbench::test
