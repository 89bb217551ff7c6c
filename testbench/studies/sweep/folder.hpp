#pragma once

#include <filesystem>
#include <set>
#include <string>

namespace switchbench::testbench {

/// Where a job's result is kept, relative to the sweep's folder.
[[nodiscard]] std::filesystem::path point_file(const std::string& id);

/// A sweep's folder, locked against other sweeps for as long as this lives.
class SweepFolder {
 public:
  /// Creates the folder if need be. Throws InputError if it is in use, is of another format, or holds
  /// somebody else's file under a name that a sweep writes.
  explicit SweepFolder(const std::filesystem::path& path);
  ~SweepFolder();
  SweepFolder(const SweepFolder&) = delete;
  SweepFolder& operator=(const SweepFolder&) = delete;

  /// Leaves in points/ the results of these points only. The others wait in .earlier/ until they are wanted
  /// again.
  void select(const std::set<std::string>& ids) const;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path csv() const { return path_ / "results.csv"; }
  [[nodiscard]] std::filesystem::path report() const { return path_ / "report.html"; }
  [[nodiscard]] std::filesystem::path slurm() const { return path_ / "slurm"; }

 private:
  [[nodiscard]] std::filesystem::path points() const { return path_ / "points"; }
  [[nodiscard]] std::filesystem::path earlier() const { return path_ / ".earlier"; }
  void claim() const;

  std::filesystem::path path_;
  int marker_ = -1;  ///< The descriptor that holds the lock.
};

}  // namespace switchbench::testbench
