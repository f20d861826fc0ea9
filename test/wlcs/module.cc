// wlcs's way to the compositor. Each call is a line to host.mjs, which answers when it is done.
#include <spawn.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>
#include <wlcs/display_server.h>
#include <wlcs/pointer.h>
#include <wlcs/touch.h>

#include <cstdio>
#include <cstdlib>
#include <map>
#include <sstream>
#include <string>
#include <vector>

namespace {

// One process serves every test, since starting Node would take longer than most of them.
FILE* host() {
  static FILE* channel = [] {
    int ends[2];
    socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
    char* argv[] = {getenv("WLCS_NODE"), getenv("WLCS_HOST"), nullptr};
    if (!argv[0] || posix_spawn(nullptr, argv[0], &actions, nullptr, argv, environ) != 0) abort();
    close(ends[1]);
    return fdopen(ends[0], "r");
  }();
  return channel;
}

template <typename... Words>
std::string ask(Words... words) {
  std::ostringstream line;
  ((line << words << ' '), ...);
  dprintf(fileno(host()), "%s\n", line.str().c_str());
  char answer[4096];
  if (!fgets(answer, sizeof answer, host())) abort();
  std::string text = answer;
  text.pop_back();
  return text;
}

struct Pointer : WlcsPointer {
  std::string id = ask("plug", "pointer");
};
struct Touch : WlcsTouch {
  std::string id = ask("plug", "touch");
};
const std::string& idOf(WlcsPointer* it) { return static_cast<Pointer*>(it)->id; }
const std::string& idOf(WlcsTouch* it) { return static_cast<Touch*>(it)->id; }

WlcsPointer* createPointer(WlcsDisplayServer*) {
  return new Pointer{{
      WLCS_POINTER_VERSION,
      [](WlcsPointer* it, wl_fixed_t x, wl_fixed_t y) {
        ask("warp", idOf(it), x / 256.0, y / 256.0);
      },
      [](WlcsPointer* it, wl_fixed_t x, wl_fixed_t y) {
        ask("move", idOf(it), x / 256.0, y / 256.0);
      },
      [](WlcsPointer* it, int button) { ask("button", idOf(it), button, 0); },
      [](WlcsPointer* it, int button) { ask("button", idOf(it), button, 1); },
      [](WlcsPointer* it) { delete static_cast<Pointer*>(it); },
  }};
}

// Whatever its header says, wlcs gives a touch whole pixels.
WlcsTouch* createTouch(WlcsDisplayServer*) {
  return new Touch{{
      WLCS_TOUCH_VERSION,
      [](WlcsTouch* it, wl_fixed_t x, wl_fixed_t y) { ask("down", idOf(it), x, y); },
      [](WlcsTouch* it, wl_fixed_t x, wl_fixed_t y) { ask("slide", idOf(it), x, y); },
      [](WlcsTouch* it) { ask("up", idOf(it)); },
      [](WlcsTouch* it) { delete static_cast<Touch*>(it); },
  }};
}

std::string socketPath;
std::map<int, std::string> clientOfFd;

int createClientSocket(WlcsDisplayServer*) {
  const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  sockaddr_un address{AF_UNIX, {}};
  socketPath.copy(address.sun_path, sizeof address.sun_path - 1);
  if (connect(fd, reinterpret_cast<sockaddr*>(&address), sizeof address) < 0) abort();
  clientOfFd[fd] = ask("client");
  return fd;
}

void positionWindow(WlcsDisplayServer*, wl_display* client, wl_surface* surface, int x, int y) {
  wl_display_flush(client);
  ask("position", clientOfFd[wl_display_get_fd(client)],
      wl_proxy_get_id(reinterpret_cast<wl_proxy*>(surface)), x, y);
}

// What the compositor really offers decides which tests are skipped.
const WlcsIntegrationDescriptor* describe(const WlcsDisplayServer*) {
  static std::map<std::string, uint32_t> globals;
  static std::vector<WlcsExtensionDescriptor> extensions;
  static WlcsIntegrationDescriptor descriptor;
  if (globals.empty()) {
    std::istringstream list(ask("globals"));
    for (std::string name; list >> name;) list >> globals[name];
    for (const auto& [name, version] : globals) extensions.push_back({name.c_str(), version});
    descriptor = {WLCS_INTEGRATION_DESCRIPTOR_VERSION, extensions.size(), extensions.data()};
  }
  return &descriptor;
}

WlcsDisplayServer* createServer(int, const char**) {
  return new WlcsDisplayServer{
      2,
      [](WlcsDisplayServer*) { socketPath = ask("start"); },
      [](WlcsDisplayServer*) { ask("stop"); },
      createClientSocket,
      positionWindow,
      createPointer,
      createTouch,
      describe,
      nullptr,
  };
}

}  // namespace

const WlcsServerIntegration wlcs_server_integration = {
    WLCS_SERVER_INTEGRATION_VERSION, createServer, [](WlcsDisplayServer* it) { delete it; }};
