#include "formats/archive/zip_archive.h"

#include <fmt/core.h>
#include <isa-l/crc.h>
#include <minizip/unzip.h>

#include <algorithm>
#include <array>

#include "base/binary.h"
#include "base/parallel.h"
#include "base/text.h"

// Offsets are those of sections 4.3 and 4.5.3 of PKWARE's APPNOTE.
namespace diorama {
namespace {

constexpr uint16_t kStored = 0;
constexpr uint16_t kDeflated = 8;

// What minizip takes for a file.
struct MemoryFile {
  std::string_view bytes;
  uint64_t at = 0;

  static MemoryFile& of(void* stream) { return *static_cast<MemoryFile*>(stream); }

  zlib_filefunc64_def functions() {
    return {.zopen64_file = [](void* file, const void*, int) { return file; },
            .zread_file = [](void*, void* stream, void* target, uLong size) -> uLong {
              MemoryFile& file = of(stream);
              const size_t count = file.bytes.copy(static_cast<char*>(target), size, file.at);
              file.at += count;
              return count;
            },
            .zwrite_file = nullptr,
            .ztell64_file = [](void*, void* stream) -> ZPOS64_T { return of(stream).at; },
            .zseek64_file = [](void*, void* stream, ZPOS64_T offset, int origin) -> long {
              MemoryFile& file = of(stream);
              offset += origin == ZLIB_FILEFUNC_SEEK_CUR   ? file.at
                        : origin == ZLIB_FILEFUNC_SEEK_END ? file.bytes.size()
                                                           : 0;
              if (offset > file.bytes.size()) return -1;
              file.at = offset;
              return 0;
            },
            .zclose_file = [](void*, void*) { return 0; },
            .zerror_file = [](void*, void*) { return 0; },
            .opaque = this};
  }
};

std::string_view clipped(std::string_view bytes, uint64_t start, uint64_t size = UINT64_MAX) {
  return bytes.substr(std::min<uint64_t>(start, bytes.size()), size);
}

// The size, the packed size and the header's offset, from a record of the central directory. Debian 12's
// minizip misses their 64-bit forms, which 3MF writers use at any size.
std::array<uint64_t, 3> wide_fields(std::string_view record, std::string_view extras) {
  std::array<uint64_t, 3> fields{load<uint32_t>(&record[24]), load<uint32_t>(&record[20]),
                                 load<uint32_t>(&record[42])};
  while (extras.size() >= 4) {
    std::string_view data = extras.substr(4, load<uint16_t>(&extras[2]));
    const bool is_zip64 = load<uint16_t>(extras.data()) == 1;
    extras.remove_prefix(4 + data.size());
    for (uint64_t& field : fields) {
      if (!is_zip64 || field != UINT32_MAX || data.size() < sizeof(field)) continue;
      field = load<uint64_t>(data.data());
      data.remove_prefix(sizeof(field));
    }
  }
  return fields;
}

// Empty for an entry that is no file of the user's.
std::string confined_name(std::string_view stored) {
  if (stored.ends_with('/') || stored.ends_with('\\') || stored.find('\0') != std::string_view::npos)
    return "";
  std::string name;
  for (const std::string_view step : split(stored, "/\\")) {
    if (step == "__MACOSX" || step.starts_with("._")) return "";
    if (step == "..") {
      name.resize(name.empty() ? 0 : name.rfind('/'));
    } else if (!step.empty() && step != ".") {
      name.append("/").append(step);
    }
  }
  return name.erase(0, 1);
}

}  // namespace

// A member's bytes, held to the size and the checksum that the directory states.
class ZipArchive::MemberReader {
 public:
  MemberReader(const ZipArchive& archive, const std::string& name, uint64_t most)
      : member_(archive.members_.at(name)), where_{archive.file_ / name}, left_(member_.size) {
    if (member_.is_encrypted) fail_input(where_, "it is encrypted; unpack the archive with its password");
    if (member_.method != kStored && member_.method != kDeflated) {
      fail_input(
          where_,
          fmt::format("it is compressed by ZIP method {}, and only deflate is supported; unpack the archive",
                      member_.method));
    }
    constexpr size_t kHeaderSize = 30;
    const std::string_view header = member_.from_header;
    if (header.size() < kHeaderSize || !is_zip(header)) fail_damaged();
    packed_ = clipped(header, kHeaderSize + load<uint16_t>(&header[26]) + load<uint16_t>(&header[28]),
                      member_.packed_size);
    archive.budget_.spend(std::min(most, member_.size), where_);
    if (member_.method == kDeflated) inflater_.emplace(packed_, Inflater::Wrapper::none, where_);
  }

  // Leaves `piece` empty at the end.
  void read(Bytes& piece, size_t most) {
    piece.resize(std::min<uint64_t>(most, left_));
    const size_t count =
        inflater_ ? inflater_->read(piece) : packed_.copy(piece.data(), piece.size(), member_.size - left_);
    crc_ = crc32_gzip_refl(crc_, reinterpret_cast<const unsigned char*>(piece.data()), count);
    left_ -= count;
    if (count < piece.size() || (left_ == 0 && crc_ != member_.crc)) fail_damaged();
  }

 private:
  [[noreturn]] void fail_damaged() const {
    fail_input(where_, "it is damaged: it does not match the archive's directory");
  }

  const Member& member_;
  Location where_;
  std::string_view packed_;
  std::optional<Inflater> inflater_;
  uint64_t left_;
  uint32_t crc_ = 0;
};

bool is_zip(std::string_view bytes) { return bytes.starts_with("PK\3\4"); }

ZipArchive::ZipArchive(std::filesystem::path file, Bytes bytes)
    : file_(std::move(file)), budget_(bytes.size()) {
  add_members("", view(archives_.emplace_back(std::move(bytes))), {file_});
}

void ZipArchive::open_member(const std::string& name) {
  add_members(name + "/", view(archives_.emplace_back(read(name, SIZE_MAX).bytes)), {file_ / name});
}

void ZipArchive::add_members(const std::string& folder, std::string_view bytes, const Location& where) {
  constexpr size_t kRecordSize = 46;
  if (bytes.starts_with("PK\5\6")) return;  // it is empty
  if (!is_zip(bytes)) fail_input(where, "it is not a ZIP archive");
  MemoryFile file{bytes};
  zlib_filefunc64_def functions = file.functions();
  const std::unique_ptr<void, int (*)(unzFile)> zip(unzOpen2_64("", &functions), unzClose);
  if (!zip) fail_input(where, "the archive is cut off or damaged: it has no directory at its end");
  for (int status = unzGoToFirstFile(zip.get()); status != UNZ_END_OF_LIST_OF_FILE;
       status = unzGoToNextFile(zip.get())) {
    unz_file_info64 info{};
    const std::string_view record = clipped(bytes, unzGetOffset64(zip.get()));
    if (status != UNZ_OK || record.size() < kRecordSize ||
        unzGetCurrentFileInfo64(zip.get(), &info, nullptr, 0, nullptr, 0, nullptr, 0) != UNZ_OK)
      fail_input(where, "the archive's directory is damaged");
    const std::string name = confined_name(record.substr(kRecordSize, info.size_filename));
    const bool is_link = (info.external_fa >> 28) == 0xA;  // S_IFLNK
    if (name.empty() || is_link) continue;
    const auto [size, packed_size, offset] =
        wide_fields(record, clipped(record, kRecordSize + info.size_filename, info.size_file_extra));
    members_.emplace(folder + name,
                     Member{clipped(bytes, offset), packed_size, size, static_cast<uint32_t>(info.crc),
                            static_cast<uint16_t>(info.compression_method), (info.flag & 1) != 0});
    add_name(folder + name);
  }
}

FileHead ZipArchive::read(const std::string& name, size_t most) const {
  FileHead head{.bytes = {}, .file_size = members_.at(name).size};
  MemberReader(*this, name, most).read(head.bytes, most);
  return head;
}

void ZipArchive::read_in_pieces(const std::string& name,
                                const std::function<void(std::string_view)>& use) const {
  constexpr size_t kPieceSize = size_t{1} << 20;
  MemberReader reader(*this, name, UINT64_MAX);
  Bytes piece;
  Bytes next;
  for (reader.read(piece, kPieceSize); !piece.empty(); std::swap(piece, next))
    for_blocks(
        2, 1, [&](const Block& task) { task.index == 0 ? use(view(piece)) : reader.read(next, kPieceSize); });
}

}  // namespace diorama
