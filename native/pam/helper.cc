// `tsinput-pam SERVICE` makes one attempt to authenticate its own user. It then exits, which
// destroys every copy that a module has made of the password.
//
// It reads one byte to begin, and then each answer as a 32-bit length and its bytes. On fd 3 it
// writes lines that start with '?' for a prompt, 'i' for a message, 'd' for the milliseconds of
// the delay after a failure, and last '+' for success or '-' for failure.
//
// `tsinput-pam --probe FILE...` prints each file that loads as an authentication module.
#include <dlfcn.h>
#include <fcntl.h>
#include <pwd.h>
#include <security/pam_appl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>
#include <thread>

namespace {

constexpr int kReports = 3;
constexpr size_t kMaxAnswer = 1024, kMaxLine = 1000;
int answers = -1;

void report(char kind, const char* text) {
  std::string line(text ? text : "", text ? strnlen(text, kMaxLine) : 0);
  std::replace_if(
      line.begin(), line.end(), [](char it) { return it == '\n' || it == '\r'; }, ' ');
  dprintf(kReports, "%c%s\n", kind, line.c_str());
}

bool receive(void* into, size_t size) {
  for (size_t have = 0; have < size;) {
    const ssize_t count = read(answers, static_cast<char*>(into) + have, size - have);
    if (count == 0 || (count < 0 && errno != EINTR)) return false;
    have += std::max<ssize_t>(count, 0);
  }
  return true;
}

char* readAnswer(const char* prompt) {
  report('?', prompt);
  uint32_t length = 0;
  if (!receive(&length, sizeof length) || length >= kMaxAnswer) return nullptr;
  auto* answer = static_cast<char*>(calloc(kMaxAnswer, 1));
  if (answer) mlock(answer, kMaxAnswer);
  if (answer && receive(answer, length)) return answer;
  free(answer);
  return nullptr;
}

int converse(int count, const pam_message** messages, pam_response** responses, void*) {
  auto* all = static_cast<pam_response*>(calloc(std::max(count, 1), sizeof(pam_response)));
  if (!all) return PAM_BUF_ERR;
  for (int index = 0; index < count; index++) {
    const auto& [style, text] = *messages[index];
    if (style == PAM_TEXT_INFO || style == PAM_ERROR_MSG) {
      report('i', text);
    } else if (!(all[index].resp = readAnswer(text))) {
      for (int earlier = 0; earlier < index; earlier++) {
        if (all[earlier].resp) explicit_bzero(all[earlier].resp, kMaxAnswer);
        free(all[earlier].resp);
      }
      free(all);
      return PAM_CONV_ERR;
    }
  }
  // Some modules pass no response pointer when they only send messages.
  if (responses)
    *responses = all;
  else
    free(all);
  return PAM_SUCCESS;
}

// Replaces libpam's own sleep, so that the locker can tell this delay from a hung module.
void delayFailure(int status, unsigned microseconds, void*) {
  if (status == PAM_SUCCESS) return;
  report('d', std::to_string(microseconds / 1000).c_str());
  std::this_thread::sleep_for(std::chrono::microseconds(microseconds));
}

int probe(char** files) {
  for (; *files; files++) {
    void* module = dlopen(*files, RTLD_NOW);
    if (module && dlsym(module, "pam_sm_authenticate")) puts(*files);
  }
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  prctl(PR_SET_DUMPABLE, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // `pkill -USR1 tsinput` is meant for the locker.
  signal(SIGUSR1, SIG_IGN);
  if (argc > 1 && strcmp(argv[1], "--probe") == 0) return probe(argv + 2);
  // The programs that a module runs must inherit neither channel.
  answers = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, kReports + 1);
  fcntl(kReports, F_SETFD, FD_CLOEXEC);
  fcntl(answers, F_SETFL, 0);
  char begin;
  if (argc != 2 || !freopen("/dev/null", "r", stdin) || !receive(&begin, 1)) return 2;

  const passwd* user = getpwuid(getuid());
  const pam_conv conversation{converse, nullptr};
  pam_handle_t* pam = nullptr;
  int status = user ? pam_start(argv[1], user->pw_name, &conversation, &pam) : PAM_USER_UNKNOWN;
  if (status == PAM_SUCCESS)
    status = pam_set_item(pam, PAM_FAIL_DELAY, reinterpret_cast<const void*>(delayFailure));
  if (status == PAM_SUCCESS) status = pam_authenticate(pam, 0);
  if (status == PAM_SUCCESS) {
    // This resets pam_faillock's count. The result is ignored, because an expired password must
    // not shut a user out of a session that is running.
    pam_acct_mgmt(pam, PAM_SILENT);
    pam_setcred(pam, PAM_REFRESH_CRED | PAM_SILENT);
  }
  const std::string reason =
      status == PAM_SUCCESS || status == PAM_AUTH_ERR ? "" : pam_strerror(pam, status);
  if (pam) pam_end(pam, status);
  report(status == PAM_SUCCESS ? '+' : '-', reason.c_str());
  return status == PAM_SUCCESS ? 0 : 1;
}
