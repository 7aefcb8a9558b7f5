#include "library/durable_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <string>
#include <system_error>

#include "model/error.h"

namespace carillon::library {
namespace {

namespace fs = std::filesystem;

void check(bool succeeded) {
  if (!succeeded) throw std::system_error(errno, std::generic_category());
}

class Descriptor {
 public:
  Descriptor(const fs::path& path, int flags) : number_(::open(path.c_str(), flags | O_CLOEXEC, 0666)) {
    check(number_ >= 0);
  }
  ~Descriptor() { ::close(number_); }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int number() const { return number_; }

 private:
  int number_;
};

void sync_folder(const fs::path& folder) {
  const Descriptor descriptor(folder, O_RDONLY | O_DIRECTORY);
  check(::fsync(descriptor.number()) == 0 || errno == EINVAL);  // Some file systems cannot.
}

/// A new folder is itself an entry that its parent must not lose.
void make_folder(const fs::path& folder) {
  if (fs::exists(folder)) return;
  make_folder(folder.parent_path());
  fs::create_directory(folder);
  sync_folder(folder.parent_path());
}

void write_and_sync(const fs::path& draft, std::string_view bytes, const fs::path& replaced) {
  const Descriptor descriptor(draft, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW);
  struct stat old {};
  if (::stat(replaced.c_str(), &old) == 0) ::fchmod(descriptor.number(), old.st_mode & 0777);
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor.number(), bytes.data(), bytes.size());
    check(count >= 0 || errno == EINTR);
    if (count > 0) bytes.remove_prefix(count);
  }
  check(::fsync(descriptor.number()) == 0);
}

}  // namespace

void write_durably(const fs::path& file, std::string_view bytes) {
  static std::atomic<unsigned> drafts{0};
  fs::path draft;
  try {
    const fs::path target = fs::weakly_canonical(fs::absolute(file));  // A symbolic link stays one.
    const fs::path folder = target.parent_path();
    make_folder(folder);
    draft = folder / (".draft-" + std::to_string(::getpid()) + "-" + std::to_string(drafts++));
    write_and_sync(draft, bytes, target);
    fs::rename(draft, target);
    sync_folder(folder);
  } catch (const std::system_error& error) {
    ::unlink(draft.c_str());
    throw Error(ErrorCode::io, file.string() + ": cannot save it: " + error.code().message());
  }
}

}  // namespace carillon::library
