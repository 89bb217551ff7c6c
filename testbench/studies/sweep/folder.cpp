#include "sweep/folder.hpp"

#include <cerrno>
#include <cstring>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "sweep/identity.hpp"

namespace switchbench::testbench {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view marker_name = ".switchbench-sweep";
constexpr std::string_view marker_text = "format 1\n";

[[noreturn]] void refuse(const fs::path& path, const std::string& cause) {
  throw InputError(fmt::format("{}: {}", path.string(), cause));
}

bool is_point_file(const fs::path& file) {
  const std::string stem = file.stem();
  return file.extension() == ".json" && stem.size() == id_digits &&
         stem.find_first_not_of("0123456789abcdef") == std::string::npos;
}

/// Moves the point files for which `ids` has, or has not, an entry.
void move_points(const fs::path& from, const fs::path& to, const std::set<std::string>& ids, bool listed) {
  if (!fs::exists(from)) return;
  const std::vector<fs::path> files(fs::directory_iterator{from}, {});
  for (const fs::path& file : files) {
    if (!is_point_file(file) || (ids.count(file.stem()) != 0) != listed) continue;
    fs::create_directory(to);
    fs::rename(file, to / file.filename());
  }
}

}  // namespace

fs::path point_file(const std::string& id) {
  return fs::path("points") / (id + (id.size() == id_digits ? ".json" : ".replication"));
}

SweepFolder::SweepFolder(const fs::path& path) : path_(path) {
  if (path.empty() || path == "-") throw InputError("--out needs the name of a folder");
  std::error_code error;
  fs::create_directories(path, error);
  if (error) refuse(path, "cannot make this folder: " + error.message());
  const fs::path marker = path / marker_name;
  for (const fs::path& own : {csv(), report(), points(), slurm(), earlier()}) {
    if (fs::exists(fs::symlink_status(own, error)) && !fs::exists(marker, error))
      refuse(own, "no sweep wrote this, so it will not be replaced; choose another folder for --out");
  }
  marker_ = ::open(marker.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (marker_ < 0) refuse(path, std::string("cannot write there: ") + std::strerror(errno));
  try {
    claim();
  } catch (...) {
    ::close(marker_);
    throw;
  }
}

SweepFolder::~SweepFolder() { ::close(marker_); }

void SweepFolder::claim() const {
  // Children do not inherit this kind of lock, and it ends with the process however that ends. Some cluster
  // file systems have no locks; results are written atomically, so a sweep goes on without one.
  if (::lockf(marker_, F_TLOCK, 0) != 0 && (errno == EACCES || errno == EAGAIN))
    refuse(path_, "another sweep is running in this folder");
  std::string text(64, '\0');
  text.resize(static_cast<std::size_t>(std::max<ssize_t>(::read(marker_, text.data(), text.size()), 0)));
  if (text.empty() && ::write(marker_, marker_text.data(), marker_text.size()) < 0)
    refuse(path_, std::string("cannot write there: ") + std::strerror(errno));
  if (!text.empty() && text != marker_text)
    refuse(path_, "another version of switchbench laid out this folder; choose a new one for --out");
}

void SweepFolder::select(const std::set<std::string>& ids) const {
  fs::create_directory(points());
  move_points(points(), earlier(), ids, false);
  move_points(earlier(), points(), ids, true);
}

}  // namespace switchbench::testbench
