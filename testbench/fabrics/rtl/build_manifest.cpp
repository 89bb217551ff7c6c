#include "rtl/build_manifest.hpp"

#include <algorithm>
#include <fstream>
#include <iomanip>
#include <sstream>

#include "files/digest.hpp"

namespace switchbench::testbench::stream {
namespace {

namespace fs = std::filesystem;

bool is_file(const std::string& path) {
  std::error_code error;
  return fs::is_regular_file(path, error);
}

/// The words of a file of arguments, without its comments.
Arguments arguments_in(const fs::path& file) {
  Arguments words;
  std::ifstream lines(file);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream rest(line);
    for (std::string word; rest >> std::quoted(word) && word.rfind("//", 0) != 0;) words.push_back(word);
  }
  return words;
}

/// Relative folders start from `base`.
void add_to_path(const Arguments& words, const fs::path& base, int depth, SearchPath& path) {
  const auto add_folder = [&](const std::string& folder) {
    path.folders.push_back((base / folder / "").lexically_normal());
  };
  std::string before;
  for (const std::string& word : words) {
    if (before == "-y") add_folder(word);
    if (word.rfind("-I", 0) == 0) add_folder(word.substr(2));
    if ((before == "-f" || before == "-F") && depth < 8)
      add_to_path(arguments_in(base / word), before == "-F" ? (base / word).parent_path() : "", depth + 1,
                  path);
    const bool has_folders = word.rfind("+incdir+", 0) == 0;
    if (has_folders || word.rfind("+libext+", 0) == 0) {
      std::istringstream items(word.substr(8));
      for (std::string item; std::getline(items, item, '+');)
        has_folders ? add_folder(item) : path.endings.push_back(item);
    }
    before = word;
  }
}

/// Adds to `absent` the paths that Verilator tries for `name` before it comes to `found`.
void add_rivals(const fs::path& name, const fs::path& found, const SearchPath& path,
                std::set<std::string>& absent) {
  const bool may_lack_ending = std::count(path.endings.begin(), path.endings.end(), name.extension()) != 0;
  const std::string stem = may_lack_ending ? fs::path(name).replace_extension() : name;
  for (const std::string& folder : path.folders) {
    for (const std::string& ending : path.endings) {
      const fs::path rival = fs::path(folder + stem += ending).lexically_normal();
      if (rival == found) return;
      if (!is_file(rival)) absent.insert(rival);
    }
  }
}

}  // namespace

SearchPath::SearchPath(const Arguments& arguments) { add_to_path(arguments, "", 0, *this); }

std::set<std::string> SearchPath::library() const {
  std::set<std::string> names;
  for (const std::string& folder : folders) {
    std::error_code error;
    for (const fs::directory_entry& file : fs::directory_iterator(folder, error)) {
      if (std::count(endings.begin() + 1, endings.end(), file.path().extension()) != 0)
        names.insert(file.path().stem());
    }
  }
  return names;
}

Manifest Manifest::of_run(const fs::path& work, const SearchPath& path, const std::string& verilator) {
  Manifest manifest{verilator, {}, {}};
  std::ifstream lines(work / "Vdut__verFiles.dat");
  for (std::string line; std::getline(lines, line);) {
    const std::size_t end = line.rfind('"');
    const std::size_t start = line.rfind('"', end - 1) + 1;
    const std::string file = line.substr(start, end - start);
    const bool is_tool = file.find("verilator_bin") != std::string::npos ||
                         file.find("/verilated_std") != std::string::npos || file.rfind(work, 0) == 0;
    if (line[0] != 'S' || is_tool || !is_file(file)) continue;
    manifest.read.push_back(file);

    // Verilator does not say by what name it sought the file. The last place that it looks is the working
    // folder.
    const fs::path found = fs::path(file).lexically_normal();
    std::set<std::string> names = {found.is_relative() ? found : found.filename()};
    for (const std::string& folder : path.folders) {
      if (file.rfind(folder, 0) == 0) names.insert(fs::path(file.substr(folder.size())).relative_path());
    }
    for (const std::string& name : names) add_rivals(name, found, path, manifest.absent);
  }
  return manifest;
}

bool Manifest::is_shadowed() const { return std::any_of(absent.begin(), absent.end(), is_file); }

std::string Manifest::digest() const {
  std::string all = verilator;
  for (const std::string& file : read) all += "\n" + file + digest_of_file(file).value_or("gone");
  return digest_of(all);
}

}  // namespace switchbench::testbench::stream
