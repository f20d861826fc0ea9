// Redirects a loaded library's imports by overwriting their entries in its global offset table. It
// finds them through the dynamic section and the relocations that elf(5) describes.
//
// A process may hold several copies of this addon. Their hooks for one name form a chain: the table
// points to the newest, and the oldest passes calls on to what the table held before.
#include "libinput/import-patcher.h"

#include <link.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <string>
#include <string_view>

#include "common/symbol.h"

namespace tsinput {

// The hooks of every copy of the addon. Its layout is shared with them, like that of Hook.
struct HookRegistry {
  pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  Hook* newest = nullptr;
};

extern "C" {
[[gnu::visibility("default")]] HookRegistry tsinput_hook_registry;
}

namespace {

static_assert(sizeof(void*) == 8, "only 64-bit ELF with RELA relocations is handled");

constexpr std::string_view kLibraries[] = {"libinput.so", "libevdev.so", "libmtdev.so",
                                           "libwacom.so", "libgudev-1.0.so"};

// Calls `visit` for each loaded object, in the order of loading, until it returns true.
template <typename Visit>
bool anyLoaded(Visit visit) {
  return dl_iterate_phdr([](dl_phdr_info* object, size_t,
                            void* data) -> int { return (*static_cast<Visit*>(data))(*object); },
                         &visit);
}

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

bool contains(const dl_phdr_info& object, const void* pointer) {
  const uintptr_t offset = reinterpret_cast<uintptr_t>(pointer) - object.dlpi_addr;
  return std::any_of(object.dlpi_phdr, object.dlpi_phdr + object.dlpi_phnum, [=](auto& segment) {
    return segment.p_type == PT_LOAD && offset - segment.p_vaddr < segment.p_memsz;
  });
}

// This goes by the soname, because the file may have any name.
bool isLibrary(const dl_phdr_info& object, std::string_view name) {
  const uintptr_t soname = findSegment(object, PT_DYNAMIC) ? dynamicValue(object, DT_SONAME) : 0;
  return soname != 0 &&
         strncmp(dynamicTable<char>(object, DT_STRTAB) + soname, name.data(), name.size()) == 0;
}

bool isAddon(const dl_phdr_info& object) {
  const char* file = strrchr(object.dlpi_name, '/');
  return file && strcmp(file, "/input.node") == 0;
}

// Returns the registry of the first copy that was loaded. No copy is ever unloaded, so all agree.
HookRegistry& findRegistry() {
  std::vector<std::string> files;
  anyLoaded([&](const dl_phdr_info& object) {
    if (isAddon(object)) files.emplace_back(object.dlpi_name);
    return false;
  });
  // Calling dlopen inside dl_iterate_phdr would take the loader's locks in the wrong order.
  for (const std::string& file : files) {
    void* addon = dlopen(file.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    void* found = addon ? dlsym(addon, "tsinput_hook_registry") : nullptr;
    if (found) return *static_cast<HookRegistry*>(found);
  }
  return tsinput_hook_registry;
}

HookRegistry& registry() {
  static HookRegistry& shared = findRegistry();
  return shared;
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

void findSlots(const dl_phdr_info& library, int64_t tableTag, int64_t sizeTag,
               const std::vector<Hook*>& hooks, std::vector<Redirection::Slot>& slots) {
  const auto* symbols = dynamicTable<Elf64_Sym>(library, DT_SYMTAB);
  const auto* names = dynamicTable<char>(library, DT_STRTAB);
  const auto* relocations = dynamicTable<Elf64_Rela>(library, tableTag);
  const size_t count = dynamicValue(library, sizeTag) / sizeof(Elf64_Rela);
  for (size_t index = 0; index < count; index++) {
    const Elf64_Rela& relocation = relocations[index];
    const Elf64_Sym& symbol = symbols[ELF64_R_SYM(relocation.r_info)];
    if (symbol.st_shndx != SHN_UNDEF || symbol.st_name == 0) continue;
    for (Hook* hook : hooks) {
      if (strcmp(hook->name, names + symbol.st_name) != 0) continue;
      slots.push_back(
          {reinterpret_cast<void**>(library.dlpi_addr + relocation.r_offset), hook, library});
    }
  }
}

void findSlots(const dl_phdr_info& library, const std::vector<Hook*>& hooks,
               std::vector<Redirection::Slot>& slots) {
  findSlots(library, DT_JMPREL, DT_PLTRELSZ, hooks, slots);
  findSlots(library, DT_RELA, DT_RELASZ, hooks, slots);
}

void** findRequired(const std::vector<Redirection::Slot>& slots, const RequiredImport& required) {
  for (const auto& slot : slots) {
    for (const char* name : required.names) {
      if (strcmp(slot.hook->name, name) == 0 && isLibrary(slot.library, required.library))
        return slot.address;
    }
  }
  const std::string library = required.library;
  if (anyLoaded([&](const dl_phdr_info& object) { return isLibrary(object, library); }))
    throw CannotRedirect(library + " does not import " + required.names.front());
  throw CannotRedirect(library + " is not loaded as a shared library");
}

// Adds the slot's hook to the chain for its name, and returns the first function of that chain.
void* joinChain(const Redirection::Slot& slot) {
  void* const current = *slot.address;
  Hook *first = nullptr, *last = nullptr;
  bool joined = false, currentIsChained = false;
  for (Hook* hook = registry().newest; hook; hook = hook->older) {
    if (strcmp(hook->name, slot.hook->name) != 0) continue;
    if (!first) first = hook;
    last = hook;
    joined |= hook == slot.hook;
    currentIsChained |= hook->function == current;
  }
  if (!joined) {
    // A slot that is bound lazily points into its own library, at code that would overwrite it.
    if (first || !contains(slot.library, current)) {
      slot.hook->next = first ? first->function : current;
    }
    slot.hook->older = registry().newest;
    first = registry().newest = slot.hook;
    if (!last) last = first;
  }
  const bool fromOldRelease = !currentIsChained && anyLoaded([=](const dl_phdr_info& object) {
    return isAddon(object) && contains(object, current);
  });
  if (fromOldRelease) last->next = current;
  return first->function;
}

}  // namespace

Redirection::Redirection(const std::vector<Hook*>& hooks,
                         const std::vector<RequiredImport>& required) {
  anyLoaded([&](const dl_phdr_info& object) {
    if (std::any_of(std::begin(kLibraries), std::end(kLibraries),
                    [&](std::string_view name) { return isLibrary(object, name); })) {
      findSlots(object, hooks, slots_);
    }
    return false;
  });
  for (const RequiredImport& import : required) findRequired(slots_, import);
  sentinel_ = findRequired(slots_, required.front());
  install();
}

Redirection::Redirection(Hook* hook, const void* address) {
  anyLoaded([&](const dl_phdr_info& object) {
    if (!contains(object, address)) return false;
    if (findSegment(object, PT_DYNAMIC)) findSlots(object, {hook}, slots_);
    return true;
  });
  if (slots_.empty()) throw CannotRedirect(std::string(hook->name) + " is not imported");
  sentinel_ = slots_.front().address;
  install();
}

void Redirection::install() {
  for (const Slot& slot : slots_) {
    if (!slot.hook->next) slot.hook->next = findSymbol<void>(slot.hook->name);
  }
  if (const int error = writeSlots())
    throw CannotRedirect(std::string("mprotect failed on libinput's imports: ") + strerror(error));
}

int Redirection::writeSlots() noexcept {
  int error = 0;
  pthread_mutex_lock(&registry().mutex);
  // glibc runs one such callback at a time. That keeps out a release that has no registry, because
  // it too writes from one.
  anyLoaded([&](const dl_phdr_info&) {
    for (auto slot = slots_.begin(); slot != slots_.end() && !error;) {
      const dl_phdr_info& library = slot->library;
      if (!protectRelocated(library, PROT_READ | PROT_WRITE)) error = errno;
      for (; !error && slot != slots_.end() && slot->library.dlpi_addr == library.dlpi_addr;
           ++slot) {
        // The store is atomic, because another thread may be calling through this entry.
        __atomic_store_n(slot->address, joinChain(*slot), __ATOMIC_RELEASE);
      }
      protectRelocated(library, PROT_READ);
    }
    expected_ = *sentinel_;
    return true;
  });
  pthread_mutex_unlock(&registry().mutex);
  return error;
}

}  // namespace tsinput
