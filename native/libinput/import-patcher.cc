// Redirects a loaded library's imports by overwriting their entries in its global offset table. It
// finds them through the dynamic section and the relocations that elf(5) describes.
#include "libinput/import-patcher.h"

#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <mutex>
#include <system_error>

namespace tsinput {
namespace {

static_assert(sizeof(void*) == 8, "only 64-bit ELF with RELA relocations is handled");

constexpr const char* kLibraries[] = {"/libinput.so", "/libevdev.so", "/libmtdev.so",
                                      "/libwacom.so", "/libgudev-1.0.so"};

struct Patching {
  const Hooks& hooks;
  int error = 0;
};

const Elf64_Phdr* findSegment(const dl_phdr_info& library, uint32_t type) {
  const Elf64_Phdr* end = library.dlpi_phdr + library.dlpi_phnum;
  const Elf64_Phdr* found = std::find_if(
      library.dlpi_phdr, end, [type](const Elf64_Phdr& header) { return header.p_type == type; });
  return found == end ? nullptr : found;
}

uintptr_t dynamicValue(const dl_phdr_info& library, int64_t tag) {
  auto* entry = reinterpret_cast<const Elf64_Dyn*>(library.dlpi_addr +
                                                   findSegment(library, PT_DYNAMIC)->p_vaddr);
  while (entry->d_tag != DT_NULL && entry->d_tag != tag) entry++;
  return entry->d_tag == tag ? entry->d_un.d_val : 0;
}

template <typename Entry>
const Entry* dynamicTable(const dl_phdr_info& library, int64_t tag) {
  // glibc has already added the load address to these; musl has not.
  const uintptr_t value = dynamicValue(library, tag);
  return reinterpret_cast<const Entry*>(value < library.dlpi_addr ? library.dlpi_addr + value
                                                                  : value);
}

// Sets the protection of the pages that the loader made read-only after relocating.
bool protectRelocated(const dl_phdr_info& library, int protection) {
  const Elf64_Phdr* segment = findSegment(library, PT_GNU_RELRO);
  if (!segment) return true;
  const uintptr_t pageMask = ~static_cast<uintptr_t>(sysconf(_SC_PAGESIZE) - 1);
  const uintptr_t start = (library.dlpi_addr + segment->p_vaddr) & pageMask;
  const uintptr_t end = (library.dlpi_addr + segment->p_vaddr + segment->p_memsz) & pageMask;
  return mprotect(reinterpret_cast<void*>(start), end - start, protection) == 0;
}

void patchTable(const dl_phdr_info& library, int64_t tableTag, int64_t sizeTag,
                const Hooks& hooks) {
  const auto* symbols = dynamicTable<Elf64_Sym>(library, DT_SYMTAB);
  const auto* names = dynamicTable<char>(library, DT_STRTAB);
  const auto* relocations = dynamicTable<Elf64_Rela>(library, tableTag);
  const size_t count = dynamicValue(library, sizeTag) / sizeof(Elf64_Rela);
  for (size_t index = 0; index < count; index++) {
    const Elf64_Rela& relocation = relocations[index];
    const Elf64_Sym& symbol = symbols[ELF64_R_SYM(relocation.r_info)];
    const auto found = hooks.find(names + symbol.st_name);
    if (symbol.st_shndx != SHN_UNDEF || found == hooks.end()) continue;
    // The store is atomic, because a live context may be calling through this entry on its thread.
    __atomic_store_n(reinterpret_cast<void**>(library.dlpi_addr + relocation.r_offset),
                     found->second, __ATOMIC_RELEASE);
  }
}

int patchLibrary(dl_phdr_info* library, size_t, void* data) {
  auto* patching = static_cast<Patching*>(data);
  if (std::none_of(std::begin(kLibraries), std::end(kLibraries),
                   [&](const char* name) { return strstr(library->dlpi_name, name); })) {
    return 0;
  }
  if (!protectRelocated(*library, PROT_READ | PROT_WRITE)) return patching->error = errno;
  patchTable(*library, DT_JMPREL, DT_PLTRELSZ, patching->hooks);
  patchTable(*library, DT_RELA, DT_RELASZ, patching->hooks);
  protectRelocated(*library, PROT_READ);
  return 0;
}

}  // namespace

void patchImports(const Hooks& hooks) {
  static std::mutex mutex;
  std::unique_lock lock(mutex);
  Patching patching{hooks};
  dl_iterate_phdr(patchLibrary, &patching);
  if (patching.error) throw std::system_error(patching.error, std::generic_category(), "mprotect");
}

}  // namespace tsinput
