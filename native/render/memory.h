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

// While one exists, a bus error of this thread in its mapping marks that, and does not end the
// process. They nest, and the mapping may be null.
struct Access {
  explicit Access(Mapping* accessed);
  Access(const Access&) = delete;
  ~Access();

  Mapping* const mapping;
  const Access* const outer;
};

}  // namespace tsinput
