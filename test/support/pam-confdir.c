// A preloaded library that makes libpam read its services from $PAM_WRAPPER_SERVICE_DIR.
// libpam-wrapper's own library copies them to one of 62 names in /tmp, which parallel tests race
// for.
#include <security/pam_appl.h>
#include <security/pam_ext.h>
#include <stdlib.h>

int pam_start(const char* service, const char* user, const struct pam_conv* conversation,
              pam_handle_t** pam) {
  const char* folder = getenv("PAM_WRAPPER_SERVICE_DIR");
  return folder ? pam_start_confdir(service, user, conversation, folder, pam) : PAM_ABORT;
}

// The tests' wrong passwords and broken stacks do not belong in the machine's log.
void pam_syslog(const pam_handle_t* pam, int priority, const char* format, ...) {}
void pam_vsyslog(const pam_handle_t* pam, int priority, const char* format, va_list arguments) {}
