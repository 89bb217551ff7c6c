#include "rtl/wave_reader.hpp"

#include <fstream>

#include <unistd.h>

#ifdef HAS_FST
#include <gtkwave/fstapi.h>
#endif

namespace switchbench::rtl {
namespace {

void note(History& history, std::uint64_t time, const std::string& bits) {
  if (bits.find('x') == std::string::npos) history[time] = std::stoull(bits, nullptr, 2);
}

Histories read_vcd(const std::string& path) {
  std::ifstream file(path);
  Histories histories;
  std::map<std::string, History*> by_code;
  std::string scope, word, code, name;
  while (file >> word && word != "$enddefinitions") {
    if (word == "$scope" && file >> word >> name) {
      scope += "." + name;
    } else if (word == "$upscope") {
      scope.erase(scope.rfind('.'));
    } else if (word == "$var" && file >> word >> word >> code >> name) {
      EXPECT_TRUE(by_code.emplace(code, &histories[scope.substr(1) + "." + name]).second);
    }
  }
  EXPECT_EQ(scope, "");
  for (std::uint64_t time = 0; file >> word;) {
    if (word[0] == '#') {
      EXPECT_GE(std::stoull(word.substr(1)), time);
      time = std::stoull(word.substr(1));
    } else if (word[0] == 'b' && file >> code) {
      note(*by_code.at(code), time, word.substr(1));
    } else if (word[0] != '$') {
      note(*by_code.at(word.substr(1)), time, word.substr(0, 1));
    }
  }
  return histories;
}

#ifdef HAS_FST
Histories read_fst(const std::string& path) {
  using ByHandle = std::map<fstHandle, History*>;
  Histories histories;
  auto* reader = fstReaderOpen(path.c_str());
  if (reader == nullptr) return histories;
  EXPECT_EQ(fstReaderGetTimescale(reader), -12);
  ByHandle by_handle;
  std::string scope;
  while (const fstHier* item = fstReaderIterateHier(reader)) {
    if (item->htyp == FST_HT_SCOPE) scope += std::string(".") + item->u.scope.name;
    if (item->htyp == FST_HT_UPSCOPE) scope.erase(scope.rfind('.'));
    if (item->htyp == FST_HT_VAR)
      by_handle[item->u.var.handle] = &histories[scope.substr(1) + "." + item->u.var.name];
  }
  fstReaderSetFacProcessMaskAll(reader);
  const auto on_change = [](void* map, std::uint64_t time, fstHandle handle, const unsigned char* bits) {
    note(*static_cast<ByHandle*>(map)->at(handle), time, reinterpret_cast<const char*>(bits));
  };
  fstReaderIterBlocks(reader, on_change, &by_handle, nullptr);
  fstReaderClose(reader);
  return histories;
}
#endif

}  // namespace

Histories read_waves(const std::string& path) {
#ifdef HAS_FST
  if (std::filesystem::path(path).extension() == ".fst") return read_fst(path);
#endif
  return read_vcd(path);
}

std::vector<std::string> wave_endings() {
#ifdef HAS_FST
  return {"vcd", "fst"};
#else
  return {"vcd"};
#endif
}

WavesFixture::WavesFixture()
    : folder(testing::TempDir() + "switchbench-waves-" + std::to_string(getpid())),
      path(folder / ("run." + GetParam())) {
  std::filesystem::remove_all(folder);
  std::filesystem::create_directory(folder);
}

WavesFixture::~WavesFixture() { std::filesystem::remove_all(folder); }

std::ptrdiff_t WavesFixture::files_in_folder() const {
  return std::distance(std::filesystem::directory_iterator(folder), {});
}

}  // namespace switchbench::rtl
