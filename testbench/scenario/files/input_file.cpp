#include "files/input_file.hpp"

#include <cerrno>
#include <cstring>

#include <zlib.h>

#include <switchbench/testbench/scenario.hpp>

namespace switchbench::testbench {

InputFile::InputFile(const std::filesystem::path& path)
    : name_(path.string()), file_(gzopen(path.c_str(), "rb"), gzclose) {
  if (!file_) throw InputError(name_ + ": cannot read it: " + std::strerror(errno));
}

std::size_t InputFile::read(char* bytes, std::size_t size) {
  const std::size_t count = gzfread(bytes, 1, size, file_.get());
  int error = Z_OK;
  if (count < size) gzerror(file_.get(), &error);
  if (error == Z_OK) return count;
  if (error == Z_ERRNO) throw InputError(name_ + ": cannot read it: " + std::strerror(errno));
  throw InputError(name_ + ": its gzip data is " + (error == Z_BUF_ERROR ? "cut short" : "damaged"));
}

}  // namespace switchbench::testbench
