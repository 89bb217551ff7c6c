#include <array>
#include <cstdio>
#include <exception>

#include <pcap/pcap.h>

#include "files/input_file.hpp"
#include "traces/captures/frame.hpp"

namespace switchbench::testbench {
namespace {

/// The classic format in all its variants, through libpcap's offline reader.
class PcapReader final : public FrameReader {
 public:
  explicit PcapReader(const std::filesystem::path& path) : file_(path) {
    std::FILE* stream = ::fopencookie(this, "r", {read, nullptr, nullptr, nullptr});
    if (stream == nullptr) throw std::bad_alloc();
    std::array<char, PCAP_ERRBUF_SIZE> error{};
    capture_.reset(
        pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, error.data()));
    if (capture_) return;  // pcap_close closes the stream
    std::fclose(stream);
    fail(error.data());
  }

  Status next(Frame& frame) override {
    pcap_pkthdr* header = nullptr;
    const unsigned char* bytes = nullptr;
    const int status = pcap_next_ex(capture_.get(), &header, &bytes);
    if (status == PCAP_ERROR_BREAK) return Status::end;
    if (status != 1 && std::feof(pcap_file(capture_.get())) != 0) return Status::cut;
    if (status != 1) fail(pcap_geterr(capture_.get()));
    // The file's seconds are unsigned, but libpcap gives those after January 2038 a sign. tv_usec holds
    // nanoseconds.
    frame = {
        static_cast<std::uint32_t>(header->ts.tv_sec) * stamp_second + header->ts.tv_usec * stamp_nanosecond,
        header->len,
        pcap_datalink(capture_.get()),
        {reinterpret_cast<const char*>(bytes), header->caplen},
        has_checksums()};
    return Status::frame;
  }

 private:
  /// The top bits of the file's link type may give their length.
  [[nodiscard]] bool has_checksums() const {
    const auto bits = static_cast<std::uint32_t>(pcap_datalink_ext(capture_.get()));
    return LT_FCS_LENGTH_PRESENT(bits) != 0 && LT_FCS_LENGTH(bits) != 0;
  }

  /// No exception may pass through the C library.
  static ssize_t read(void* cookie, char* bytes, std::size_t size) {
    auto& self = *static_cast<PcapReader*>(cookie);
    try {
      return static_cast<ssize_t>(self.file_.read(bytes, size));
    } catch (...) {
      self.read_error_ = std::current_exception();
      return -1;
    }
  }

  [[noreturn]] void fail(const char* complaint) const {
    if (read_error_) std::rethrow_exception(read_error_);
    throw BadCapture(complaint);
  }

  InputFile file_;
  std::exception_ptr read_error_;
  std::unique_ptr<pcap_t, void (*)(pcap_t*)> capture_{nullptr, pcap_close};
};

}  // namespace

std::unique_ptr<FrameReader> open_pcap(const std::filesystem::path& path) {
  return std::make_unique<PcapReader>(path);
}

}  // namespace switchbench::testbench
