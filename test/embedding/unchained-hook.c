// Stands in for a release whose hooks are not chained. It overwrites libinput's import of
// epoll_wait with a function that counts its calls and goes straight to the C library.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <unistd.h>

static int count;

static int countAndWait(int epoll, struct epoll_event* ready, int capacity, int timeout) {
  count++;
  return epoll_wait(epoll, ready, capacity, timeout);
}

int calls(void) { return count; }

void overwrite(void) {
  const struct link_map* library = dlopen("libinput.so.10", RTLD_NOW);
  uintptr_t values[DT_NUM] = {0};
  for (const Elf64_Dyn* entry = library->l_ld; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag < DT_NUM) values[entry->d_tag] = entry->d_un.d_val;
  }
  const Elf64_Rela* relocations = (void*)values[DT_JMPREL];
  const Elf64_Sym* symbols = (void*)values[DT_SYMTAB];
  for (size_t index = 0; index < values[DT_PLTRELSZ] / sizeof *relocations; index++) {
    const Elf64_Sym* symbol = &symbols[ELF64_R_SYM(relocations[index].r_info)];
    if (strcmp((char*)values[DT_STRTAB] + symbol->st_name, "epoll_wait") != 0) continue;
    const uintptr_t slot = library->l_addr + relocations[index].r_offset;
    mprotect((void*)(slot & -getpagesize()), 1, PROT_READ | PROT_WRITE);
    *(void**)slot = countAndWait;
  }
}
