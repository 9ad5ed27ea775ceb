// The files of a ZIP archive in memory. Nothing is unpacked to disk.
#pragma once

#include <deque>
#include <filesystem>
#include <map>

#include "base/file_tree.h"
#include "formats/archive/inflater.h"

namespace diorama {

bool is_zip(std::string_view bytes);

// Names are made to stay inside: "/a", "../a" and "b\..\a" all become "a". Folders, links and what macOS
// adds are left out.
class ZipArchive : public FileTree {
 public:
  // `file` is for messages. Throws an input error if the archive's directory cannot be read.
  ZipArchive(std::filesystem::path file, Bytes bytes);

  // Adds the files of a member that is an archive itself, as if it were their folder.
  void open_member(const std::string& name);

  FileHead read(const std::string& name, size_t most) const override;

  // The next piece is inflated while `use` has the last.
  void read_in_pieces(const std::string& name,
                      const std::function<void(std::string_view)>& use) const override;

 private:
  struct Member {
    std::string_view from_header;  // its archive's bytes, from its local header on
    uint64_t packed_size = 0, size = 0;
    uint32_t crc = 0;
    uint16_t method = 0;
    bool is_encrypted = false;
  };
  class MemberReader;

  void add_members(const std::string& folder, std::string_view bytes, const Location& where);

  std::filesystem::path file_;
  mutable InflationBudget budget_;
  std::deque<Bytes> archives_;
  std::map<std::string, Member> members_;
};

}  // namespace diorama
