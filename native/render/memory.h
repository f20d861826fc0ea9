// Mapped memory that another process may shorten under us.
#pragma once

#include <cstddef>
#include <cstdint>

namespace tsinput {

struct Mapping {
  // With an fd of -1 the mapping is private. `address` is null on failure.
  Mapping(int fd, size_t bytes, int64_t offset);
  Mapping(const Mapping&) = delete;
  ~Mapping();
  bool grow(size_t bytes);

  uint8_t* address;
  size_t size;
  // The file was too short. From then on the mapping is private memory of zeros.
  volatile bool faulted = false;
};

// While one exists, a bus error in these mappings marks them and does not end the process.
class Access {
 public:
  explicit Access(Mapping* first, Mapping* second = nullptr);
  Access(const Access&) = delete;
  ~Access();
};

}  // namespace tsinput
