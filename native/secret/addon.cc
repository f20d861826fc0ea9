// Holds the password in a page that is locked, left out of core dumps and not inherited.
// src/locker/secret.ts declares and documents the interface.
#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include <string>
#include <vector>

#include "common/js.h"

namespace tsinput {
namespace {

using Info = Napi::CallbackInfo;

struct Page {
  // The length and the text are sent to the PAM helper exactly as they lie here.
  uint32_t length;
  char text[1020];
  // xkbcommon writes the text of one key here.
  char keyText[256];
};

class Secret : public Napi::ObjectWrap<Secret> {
 public:
  explicit Secret(const Info& info) : ObjectWrap(info) {
    construct([&] {
      void* memory =
          mmap(nullptr, sizeof(Page), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      if (memory == MAP_FAILED) throw systemError(info.Env(), "mmap");
      page_ = static_cast<Page*>(memory);
      checked(info.Env(), "madvise", madvise(memory, sizeof(Page), MADV_DONTDUMP));
      checked(info.Env(), "madvise", madvise(memory, sizeof(Page), MADV_DONTFORK));
      auto self = info.This().As<Napi::Object>();
      self["isLocked"] = mlock(memory, sizeof(Page)) == 0;
      auto keyText = Napi::Object::New(info.Env());
      self["keyText"] = keyText;
      keyText["address"] =
          Napi::BigInt::New(info.Env(), reinterpret_cast<uint64_t>(page_->keyText));
      keyText["size"] = Napi::BigInt::New(info.Env(), uint64_t{sizeof page_->keyText});
    });
  }

  ~Secret() override {
    if (!page_) return;
    explicit_bzero(page_, sizeof(Page));
    munmap(page_, sizeof(Page));
  }

  Napi::Value appendKeyText(const Info& info) {
    const size_t length = strnlen(page_->keyText, sizeof page_->keyText);
    const auto first = static_cast<unsigned char>(page_->keyText[0]);
    const bool accepted =
        first >= 0x20 && first != 0x7f && length <= sizeof page_->text - page_->length;
    // memcpy is avoided, because its vector registers can be spilled to a stack.
    for (size_t index = 0; accepted && index < length; index++) {
      page_->text[page_->length++] = static_cast<volatile char*>(page_->keyText)[index];
    }
    discardKeyText(info);
    return Napi::Boolean::New(info.Env(), accepted);
  }

  void discardKeyText(const Info&) { explicit_bzero(page_->keyText, sizeof page_->keyText); }

  void erase(const Info&) {
    for (bool continues = true; continues && page_->length > 0;) {
      char& last = page_->text[--page_->length];
      continues = (last & 0xc0) == 0x80;
      explicit_bzero(&last, 1);
    }
  }

  void wipe(const Info&) { explicit_bzero(page_, sizeof(Page)); }

  Napi::Value isEmpty(const Info& info) {
    return Napi::Boolean::New(info.Env(), page_->length == 0);
  }

  void submit(const Info& info) {
    // A helper that has died is noticed by its exit.
    send(toInt(info[0]), page_, sizeof page_->length + page_->length, MSG_NOSIGNAL | MSG_DONTWAIT);
    wipe(info);
  }

 private:
  Page* page_ = nullptr;
  AtThreadExit atExit_{Env(), [this] {
                         if (page_) explicit_bzero(page_, sizeof(Page));
                       }};
};

void harden(const Info& info) {
  const rlimit none{0, 0};
  checked(info.Env(), "setrlimit", setrlimit(RLIMIT_CORE, &none));
  checked(info.Env(), "prctl", prctl(PR_SET_DUMPABLE, 0));
}

Napi::Value canLoad(const Info& info) {
  return Napi::Boolean::New(info.Env(), dlopen(toText(info[0]).c_str(), RTLD_LAZY) != nullptr);
}

Napi::Value spawn(const Info& info) {
  std::vector<std::string> words;
  forEach(info[0], [&](const Napi::Value& word) { words.push_back(toText(word)); });
  std::vector<char*> argv(words.size() + 1);
  for (size_t index = 0; index < words.size(); index++) argv[index] = words[index].data();
  const int output = toInt(info[1]);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int error = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  for (int fd : {STDIN_FILENO, STDERR_FILENO}) {
    if (!error) error = posix_spawn_file_actions_addopen(&actions, fd, "/dev/null", O_RDWR, 0);
  }
  pid_t pid = 0;
  if (!error) error = posix_spawn(&pid, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error) throw systemError(info.Env(), "posix_spawn", error);
  return Napi::Number::New(info.Env(), pid);
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  exports["harden"] = Napi::Function::New(env, harden);
  exports["canLoad"] = Napi::Function::New(env, canLoad);
  exports["spawn"] = Napi::Function::New(env, spawn);
  exports["Secret"] =
      Secret::DefineClass(env, "Secret",
                          {Secret::InstanceMethod<&Secret::appendKeyText>("appendKeyText"),
                           Secret::InstanceMethod<&Secret::discardKeyText>("discardKeyText"),
                           Secret::InstanceMethod<&Secret::erase>("erase"),
                           Secret::InstanceMethod<&Secret::wipe>("wipe"),
                           Secret::InstanceMethod<&Secret::isEmpty>("isEmpty"),
                           Secret::InstanceMethod<&Secret::submit>("submit")});
  return exports;
}

}  // namespace
}  // namespace tsinput

using tsinput::init;
NODE_API_MODULE(secret, init)
